//! Moves the head and the hands of Monado's remote driver, which is sent its whole state each time.

use crate::live::eventually;
use glam::{Quat, Vec2, Vec3};
use std::io::{Read, Write};
use std::net::TcpStream;

const PACKET: usize = 376;
const HEAD: usize = 104;
pub const LEFT: usize = 136;
pub const RIGHT: usize = 256;
// Within a hand.
const STICK: usize = 84;
const HAS_FINGERS: usize = 104;
const ACTIVE: usize = 105;

#[derive(Clone, Copy)]
pub enum Button {
    Trigger = 72,
    Grip = 76,
    A = 108,
}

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
        state[LEFT + ACTIVE] = 0;
        // The right hand's joints are still tracked when its controller is lost.
        state[LEFT + HAS_FINGERS] = 0;
        Self { stream, state }
    }

    fn send(&mut self, offset: usize, bytes: &[u8]) {
        self.state[offset..][..bytes.len()].copy_from_slice(bytes);
        self.stream.write_all(&self.state).unwrap();
    }

    fn send_numbers(&mut self, offset: usize, numbers: impl IntoIterator<Item = f32>) {
        self.send(offset, &numbers.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>());
    }

    fn pose(&mut self, offset: usize, from: Vec3, towards: Vec3) {
        let ahead = (towards - from).normalize();
        let rotation = Quat::from_rotation_y((-ahead.x).atan2(-ahead.z))
            * Quat::from_rotation_x(ahead.y.asin());
        self.send_numbers(offset, rotation.to_array().into_iter().chain(from.to_array()));
    }

    pub fn look(&mut self, from: Vec3, towards: Vec3) {
        self.pose(HEAD, from, towards);
    }

    pub fn point(&mut self, hand: usize, from: Vec3, towards: Vec3) {
        self.state[hand + ACTIVE] = 1;
        self.pose(hand, from, towards);
    }

    pub fn lose(&mut self, hand: usize) {
        self.send(hand + ACTIVE, &[0]);
    }

    pub fn hold(&mut self, hand: usize, button: Button, is_held: bool) {
        match button {
            Button::Trigger | Button::Grip => {
                self.send_numbers(hand + button as usize, [f32::from(is_held)])
            }
            _ => self.send(hand + button as usize, &[is_held.into()]),
        }
    }

    pub fn push(&mut self, hand: usize, stick: Vec2) {
        self.send_numbers(hand + STICK, stick.to_array());
    }
}
