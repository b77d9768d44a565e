//! Buildings that are drawn from models, with their own pictures.

use crate::support::Project;
use base64::Engine;
use serde_json::json;

const GREEN: [u8; 3] = [0, 200, 0];
const PURPLE: [u8; 3] = [200, 0, 200];
/// A wall that faces south, and the far edge of its roof.
const CORNERS: [[f32; 3]; 6] = [
    [10.0, 10.0, 0.0],
    [30.0, 10.0, 0.0],
    [30.0, 10.0, 10.0],
    [10.0, 10.0, 10.0],
    [30.0, 20.0, 10.0],
    [10.0, 20.0, 10.0],
];

/// The same building in each format. Its wall's picture is green above and purple below.
pub fn painted_houses() -> Project {
    let (project, mut picture) = (Project::new(), Vec::new());
    let mut encoder = png::Encoder::new(&mut picture, 3, 20);
    encoder.set_color(png::ColorType::Rgb);
    let pixels = [[GREEN; 30], [PURPLE; 30]].concat();
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    project.grid("terrain.asc", [20, 20], 2.0, |_, _| 0.0).write("a wall.png", picture);

    let corners = CORNERS.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
    let faces = "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 4 3 5 6\nusemtl wall\nf 1/1 2/2 3/3 4/4\n";
    project.write("house.obj", format!("mtllib house.mtl\n{corners}{faces}"));
    project.write("house.mtl", "newmtl wall\nKd 0.6 0.6 0.6\nmap_Kd C:\\maps\\a wall.png\n");

    let geometry = json!({
        "type": "MultiSurface", "lod": "2", "boundaries": [[[0, 1, 2, 3]], [[3, 2, 4, 5]]],
        "texture": {"summer": {"values": [[[0, 0, 1, 2, 3]], [[null]]]}},
    });
    let city = json!({
        "CityObjects": {"a": {"type": "Building", "geometry": [geometry]}}, "vertices": CORNERS,
        "appearance": {"textures": [{"image": "a wall.png"}], "vertices-texture": [[0, 0], [1, 0], [1, 1], [0, 1]]},
    });
    project.write("house.json", city.to_string());

    let order = [0, 1, 2, 0, 2, 3, 3, 2, 4, 3, 4, 5].map(|index| CORNERS[index]);
    let upright = order.map(|[x, y, z]| [x, z, -y]);
    let places = order.map(|[x, _, z]| [(x - 10.0) / 20.0, 1.0 - z / 10.0]);
    let numbers = [upright.as_flattened(), places.as_flattened()].concat();
    let data = base64::engine::general_purpose::STANDARD.encode(bytemuck::cast_slice(&numbers));
    let scene = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0}], "images": [{"uri": "a%20wall.png"}],
        "buffers": [{"byteLength": 240, "uri": format!("data:application/octet-stream;base64,{data}")}],
        "bufferViews": [{"buffer": 0, "byteLength": 240}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 12, "type": "VEC3", "min": [10, 0, -20], "max": [30, 10, -10]},
            {"bufferView": 0, "byteOffset": 144, "componentType": 5126, "count": 12, "type": "VEC2"},
        ],
    });
    project.write("house.gltf", scene.to_string());
    project
}

#[test]
fn each_format_has_its_picture_the_right_way_up_and_stands_without_it() {
    let project = painted_houses();
    for name in ["house.obj", "house.json", "house.gltf"] {
        project.scenario(&format!("buildings: (file: \"{name}\"), duration: 1"));
        let picture = project.render("--eye 20,2,5 --look-at 20,10,5 --size 80x80 --quality low");
        let [above, below] = [25, 55].map(|row| picture.pixels[80 * row + 40].map(i32::from));
        assert!(
            above[1] > above[0] + 80 && below[0] > below[1] + 80,
            "{name}: {above:?} {below:?}"
        );
    }
    std::fs::remove_file(project.path("a wall.png")).unwrap();
    let said = project.remarks("check scenario.ron", &[]);
    assert!(said.contains("drawn plain") && said.contains("a wall.png"), "{said}");
}
