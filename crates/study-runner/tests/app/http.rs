//! Enough HTTP for the tests, which must be able to send what a client library would not.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpStream},
};

use serde_json::Value;

pub struct Response {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Response {
    pub fn read(connection: TcpStream) -> Self {
        let (mut reader, mut head) = (BufReader::new(connection), String::new());
        while reader.read_line(&mut head).unwrap() > "\r\n".len() {}
        let status = head.split(' ').nth(1).expect("no answer").parse().unwrap();
        let mut response = Self { status, head, body: Vec::new() };
        response.body = vec![0; response.header("content-length").parse().unwrap()];
        reader.read_exact(&mut response.body).unwrap();
        response
    }

    /// Empty if there is none.
    pub fn header(&self, name: &str) -> &str {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(':'));
        headers.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value.trim())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The body of a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        self.json(200)
    }

    /// The first problem of a refusal with this status.
    #[track_caller]
    pub fn problem(&self, status: u16) -> Value {
        self.json(status)["problems"][0].take()
    }

    #[track_caller]
    fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }
}

/// Sends the head of a request such as `GET /`, whose body will have `length` bytes.
pub fn begin(port: u16, request: &str, headers: &str, length: usize) -> TcpStream {
    let mut connection = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
    let head = format!("{request} HTTP/1.1\r\n{headers}Content-Length: {length}\r\n\r\n");
    connection.write_all(head.as_bytes()).unwrap();
    connection
}

pub fn send(port: u16, request: &str, headers: &str, body: &[u8]) -> Response {
    let mut connection = begin(port, request, headers, body.len());
    // A server may refuse a body before it has all of it.
    let _ = connection.write_all(body);
    Response::read(connection)
}
