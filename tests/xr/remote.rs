//! Moves the head and the hands of Monado's remote driver, which is sent its whole state each time.

use crate::live::eventually;
use glam::{Quat, Vec3};
use std::io::{Read, Write};
use std::net::TcpStream;

const PACKET: usize = 376;
const HEAD: usize = 104;
const RIGHT_HAND: usize = 256;
// Within a hand.
const TRIGGER: usize = 72;
const ACTIVE: usize = 105;
const BUTTON_A: usize = 108;

pub struct Remote {
    stream: TcpStream,
    state: [u8; PACKET],
}

impl Remote {
    pub fn connect() -> Self {
        let mut stream = eventually("Monado", || TcpStream::connect("127.0.0.1:4242").ok());
        // It greets with its defaults, and then with its present state.
        let mut state = [0; PACKET];
        (0..2).for_each(|_| stream.read_exact(&mut state).unwrap());
        assert_eq!(
            state[HEAD + 20..][..4],
            1.6f32.to_le_bytes(),
            "the packet's layout has changed"
        );
        state[..8].copy_from_slice(b"mndrmt3\0");
        Self { stream, state }
    }

    fn send(&mut self, offset: usize, bytes: &[u8]) {
        self.state[offset..][..bytes.len()].copy_from_slice(bytes);
        self.stream.write_all(&self.state).unwrap();
    }

    fn pose(&mut self, offset: usize, from: Vec3, towards: Vec3) {
        let ahead = (towards - from).normalize();
        let rotation = Quat::from_rotation_y((-ahead.x).atan2(-ahead.z))
            * Quat::from_rotation_x(ahead.y.asin());
        let numbers = rotation.to_array().into_iter().chain(from.to_array());
        self.send(offset, &numbers.flat_map(f32::to_le_bytes).collect::<Vec<_>>());
    }

    pub fn look(&mut self, from: Vec3, towards: Vec3) {
        self.pose(HEAD, from, towards);
    }

    pub fn point(&mut self, from: Vec3, towards: Vec3) {
        self.state[RIGHT_HAND + ACTIVE] = 1;
        self.pose(RIGHT_HAND, from, towards);
    }

    pub fn trigger(&mut self, is_held: bool) {
        self.send(RIGHT_HAND + TRIGGER, &f32::from(is_held).to_le_bytes());
    }

    pub fn button_a(&mut self, is_held: bool) {
        self.send(RIGHT_HAND + BUTTON_A, &[is_held.into()]);
    }
}
