//! Messages over a WebSocket, encrypted and authenticated by Noise with the token as its key.

use super::protocol::NAME;
use crate::base::error::{Error, Result};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Display;
use std::io::ErrorKind;
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};
use tungstenite::client::ClientRequestBuilder;
use tungstenite::handshake::server::{Callback, ErrorResponse, Request, Response};
use tungstenite::http::{HeaderValue, StatusCode, header};
use tungstenite::protocol::WebSocketConfig;
use tungstenite::{Message, WebSocket};

const NOISE: &str = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s";
const USUAL_PORT: u16 = 7878;
const SHORTEST_TOKEN: usize = 20;
/// Noise seals at most this much at a time, with its tag of 16 bytes.
const CHUNK: usize = 65_535;
const GREETING: Duration = Duration::from_secs(5);
/// A peer that takes nothing for this long has gone.
const WRITING: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Token(Option<String>);

/// A host, with a port or without.
#[derive(Clone)]
pub struct Address(pub String);

pub struct Link {
    socket: WebSocket<TcpStream>,
    noise: snow::TransportState,
    /// Two lengths, a header and a block, as far as they have come.
    arriving: Vec<u8>,
    /// In bytes.
    pub largest_message: usize,
    pub last_heard: Instant,
}

pub enum Failure {
    Unreachable(Error),
    /// Trying again would not help.
    Refused(Error),
}

impl Token {
    pub fn new(text: Option<String>) -> Result<Self> {
        let text = text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
        if text.as_ref().is_some_and(|text| text.chars().count() < SHORTEST_TOKEN) {
            return Err(Error::new(format!(
                "the token could be guessed. Make it {SHORTEST_TOKEN} or more random characters"
            )));
        }
        Ok(Self(text))
    }

    pub fn permits(&self, addresses: &[SocketAddr]) -> Result<()> {
        let cure = "Put the same 20 or more random characters in FLOODWALK_TOKEN on both machines, or name a --token-file";
        let open = addresses.iter().find(|address| self.0.is_none() && !address.ip().is_loopback());
        open.map_or(Ok(()), |address| {
            Err(Error::new(format!(
                "{address} is not a loopback address, so it needs a token. {cure}"
            )))
        })
    }

    fn handshake(&self, is_station: bool) -> Result<snow::HandshakeState, snow::Error> {
        let key = blake3::derive_key(
            "floodwalk solver token",
            self.0.as_deref().unwrap_or("").as_bytes(),
        );
        let builder = snow::Builder::new(NOISE.parse()?).psk(0, &key)?.prologue(NAME.as_bytes())?;
        if is_station { builder.build_initiator() } else { builder.build_responder() }
    }
}

impl Address {
    pub fn resolve(&self) -> Result<Vec<SocketAddr>> {
        let text = self.0.trim_start_matches("ws://").trim_end_matches('/');
        let found = text.to_socket_addrs().or_else(|_| (text, USUAL_PORT).to_socket_addrs());
        let unknown = |error| {
            Error::new(format!(
                "`{text}` is no address ({error}). Write it like 127.0.0.1:{USUAL_PORT}"
            ))
        };
        Ok(found.map_err(unknown)?.collect())
    }
}

fn broken(why: impl Display) -> Error {
    Error::new(format!("the connection broke ({why})"))
}

fn prepared(stream: TcpStream) -> Result<(TcpStream, Option<WebSocketConfig>)> {
    stream
        .set_nodelay(true)
        .and(stream.set_read_timeout(Some(GREETING)))
        .and(stream.set_write_timeout(Some(WRITING)))
        .map_err(broken)?;
    Ok((
        stream,
        Some(WebSocketConfig::default().max_message_size(Some(CHUNK)).max_frame_size(Some(CHUNK))),
    ))
}

/// Lets in only stations of this version. A web page, which any browser would send here, has an origin.
struct Door;

impl Callback for Door {
    fn on_request(
        self,
        request: &Request,
        mut response: Response,
    ) -> Result<Response, ErrorResponse> {
        let headers = request.headers();
        if headers.contains_key(header::ORIGIN)
            || headers.get(header::SEC_WEBSOCKET_PROTOCOL).is_none_or(|name| name != NAME)
        {
            let mut refusal = ErrorResponse::new(Some(format!("This server speaks {NAME}\n")));
            *refusal.status_mut() = StatusCode::UPGRADE_REQUIRED;
            return Err(refusal);
        }
        response
            .headers_mut()
            .insert(header::SEC_WEBSOCKET_PROTOCOL, HeaderValue::from_static(NAME));
        Ok(response)
    }
}

impl Link {
    pub fn connect(address: &Address, token: &Token) -> Result<Self, Failure> {
        let addresses = address.resolve().map_err(Failure::Unreachable)?;
        token.permits(&addresses).map_err(Failure::Refused)?;
        let stream = addresses
            .iter()
            .find_map(|address| TcpStream::connect_timeout(address, Duration::from_secs(1)).ok());
        let stream =
            stream.ok_or_else(|| Error::new("it does not answer. Start `floodwalk serve` there"));
        let (stream, config) = stream.and_then(prepared).map_err(Failure::Unreachable)?;
        let request =
            ClientRequestBuilder::new(tungstenite::http::Uri::from_static("ws://floodwalk/"))
                .with_sub_protocol(NAME);
        let (socket, _) = tungstenite::client::client_with_config(request, stream, config)
            .map_err(|error| match error {
                tungstenite::HandshakeError::Failure(tungstenite::Error::Http(_)) => {
                    Failure::Refused(Error::new(format!(
                        "it does not speak {NAME}. Run the same Floodwalk on both machines"
                    )))
                }
                other => Failure::Unreachable(broken(other)),
            })?;
        Self::greet(socket, token, true)
    }

    pub fn accept(stream: TcpStream, token: &Token) -> Result<Self> {
        let (stream, config) = prepared(stream)?;
        let socket = tungstenite::accept_hdr_with_config(stream, Door, config).map_err(broken)?;
        Self::greet(socket, token, false).map_err(Error::from)
    }

    fn greet(
        mut socket: WebSocket<TcpStream>,
        token: &Token,
        is_station: bool,
    ) -> Result<Self, Failure> {
        let lost = |why: &dyn Display| Failure::Unreachable(broken(why));
        let (mut noise, mut buffer) =
            (token.handshake(is_station).map_err(|why| lost(&why))?, [0; 256]);
        while !noise.is_handshake_finished() {
            if noise.is_my_turn() {
                let length = noise.write_message(&[], &mut buffer).map_err(|why| lost(&why))?;
                socket
                    .send(Message::binary(buffer[..length].to_vec()))
                    .map_err(|why| lost(&why))?;
            } else if noise
                .read_message(&socket.read().map_err(|why| lost(&why))?.into_data(), &mut buffer)
                .is_err()
            {
                let _ = socket.close(None).and_then(|()| socket.flush());
                return Err(Failure::Refused(Error::new(
                    "the tokens differ. Give both machines the same one",
                )));
            }
        }
        let noise = noise.into_transport_mode().map_err(|why| lost(&why))?;
        Ok(Self {
            socket,
            noise,
            arriving: Vec::new(),
            largest_message: 1 << 30,
            last_heard: Instant::now(),
        })
    }

    pub fn send(&mut self, header: &impl Serialize, block: &[u8]) -> Result<()> {
        let header = ron::to_string(header).map_err(Error::new)?;
        let lengths = [header.len(), block.len()].map(|length| (length as u64).to_le_bytes());
        let head = [lengths.as_flattened(), header.as_bytes()].concat();
        for chunk in head.chunks(CHUNK - 16).chain(block.chunks(CHUNK - 16)) {
            let mut sealed = vec![0; chunk.len() + 16];
            self.noise.write_message(chunk, &mut sealed).map_err(broken)?;
            self.socket.write(Message::binary(sealed)).map_err(broken)?;
        }
        self.socket.flush().map_err(broken)
    }

    /// None if no more has come within `patience`, which may be zero.
    pub fn receive<T: DeserializeOwned>(
        &mut self,
        patience: Duration,
    ) -> Result<Option<(T, Vec<u8>)>> {
        loop {
            if let Some(message) = self.take_whole()? {
                return Ok(Some(message));
            }
            let stream = self.socket.get_ref();
            let waiting = if patience.is_zero() {
                stream.set_nonblocking(true)
            } else {
                stream.set_read_timeout(Some(patience))
            };
            let read = waiting.map_err(tungstenite::Error::Io).and_then(|()| self.socket.read());
            self.socket.get_ref().set_nonblocking(false).map_err(broken)?;
            let sealed = match read {
                Ok(Message::Binary(sealed)) => sealed,
                Ok(Message::Ping(_) | Message::Pong(_)) => continue,
                Ok(_) => return Err(broken("it was closed")),
                Err(tungstenite::Error::Io(error))
                    if matches!(
                        error.kind(),
                        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                    ) =>
                {
                    return Ok(None);
                }
                Err(error) => return Err(broken(error)),
            };
            let mut chunk = vec![0; sealed.len()];
            let length = self.noise.read_message(&sealed, &mut chunk).map_err(broken)?;
            self.arriving.extend(&chunk[..length]);
            self.last_heard = Instant::now();
        }
    }

    fn take_whole<T: DeserializeOwned>(&mut self) -> Result<Option<(T, Vec<u8>)>> {
        let [header, block, ..] = self.arriving.as_chunks().0 else { return Ok(None) };
        let [header, block] = [header, block]
            .map(|&bytes| usize::try_from(u64::from_le_bytes(bytes)).unwrap_or(usize::MAX));
        if header.saturating_add(block) > self.largest_message {
            let limit = self.largest_message >> 20;
            return Err(Error::new(format!(
                "a message is over the limit of {limit} MiB. Clip the terrain, or raise the server's --max-message"
            )));
        }
        if self.arriving.len() < 16 + header + block {
            return Ok(None);
        }
        let rest = self.arriving.split_off(16 + header + block);
        let mut whole = std::mem::replace(&mut self.arriving, rest);
        let message = ron::de::from_bytes(&whole[16..16 + header])
            .map_err(|error| Error::new(format!("a message is not {NAME} ({error})")))?;
        whole.drain(..16 + header);
        Ok(Some((message, whole)))
    }

    /// Takes what the peer is still sending, for a while, so that it gets to read why it was refused.
    pub fn linger(&mut self) {
        let (began, _) = (Instant::now(), self.socket.get_ref().set_read_timeout(Some(GREETING)));
        while began.elapsed() < WRITING && self.socket.read().is_ok() {}
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let (Failure::Unreachable(error) | Failure::Refused(error)) = failure;
        error
    }
}
