//! `report`

use crate::hamlet;

#[test]
fn the_briefing_stands_alone_agrees_with_simulate_and_keeps_names_as_text() {
    let project = hamlet("name: \"<script>alert(1)</script>\"");
    let ring = "Sandbags(line: [(86, 80), (106, 80), (106, 97), (86, 97), (86, 80)], height: 1.5)";
    project.write(
        "a.ron",
        format!("Plan(version: 1, name: \"<img src=x> & co\", measures: [{ring}])"),
    );
    project.plan("b.ron", "Wall(line: [(0, 150), (20, 150)], crest: AboveGround(1))");
    project.run("report scenario.ron --plan a.ron --plan b.ron --out briefing.html", &[]);
    let html = std::fs::read_to_string(project.path("briefing.html")).unwrap();
    assert!(
        !html.contains("<script")
            && !html.contains("<img src=x")
            && html.contains("&lt;img src=x&gt; &amp; co")
    );
    assert!(!html.contains("http:") && !html.contains("https:") && !html.contains("href"));
    assert_eq!(html.matches("src=\"data:image/png").count(), 5);
    assert!(
        html.contains("Buildings flooded</th><td>3</td><td>2</td><td>3</td>")
            && html.contains("Buildings saved</th><td>0</td><td>1</td><td>0</td>")
    );
    assert!(html.contains("Volume error") && html.contains("Manning"));
    let bags = project.simulate("out", "--plan a.ron").figure("sandbags");
    assert!(html.replace(',', "").contains(&format!("Sandbags</th><td>0</td><td>{bags}</td>")));
}

#[test]
fn the_assumptions_say_whether_there_is_a_sewer() {
    for (project, words) in [
        (crate::sewer::behind_a_wall(), "A sewer of 3 links"),
        (crate::hamlet(""), "No water enters or leaves through a sewer"),
    ] {
        project.plan("plan.ron", "Sandbags(line: [(20, 10), (20, 30)], height: 0.5)");
        project.run("report scenario.ron --plan plan.ron --out briefing.html", &[]);
        assert!(project.read("briefing.html").contains(words));
    }
}
