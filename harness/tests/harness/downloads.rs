//! Against a server on loopback. Only a download that succeeds needs the public data.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::support::{Desk, files_in};

/// Serves `good` in several ways, each under its own folder, and logs what is asked for.
fn serve(good: Vec<u8>) -> (String, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, log) =
        (format!("http://{}", listener.local_addr().unwrap()), Arc::new(Mutex::new(Vec::new())));
    let requests = log.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let path = head[0].split(' ').nth(1).unwrap().to_owned();
            requests.lock().unwrap().push(path.clone());
            let kind = path.split('/').nth(1).unwrap();
            let mut packed = Vec::new();
            flate2::read::GzEncoder::new(&good[..], flate2::Compression::fast())
                .read_to_end(&mut packed)
                .unwrap();
            let (status, body, sent): (_, &[u8], _) = match kind {
                "good" => (200, &good, good.len()),
                "packed" => (200, &packed, packed.len()),
                "truncated" | "stalled" => (200, &good, good.len() / 2),
                "page" => (200, b"<html>Sign in</html>", 20),
                _ => (404, b"", 0),
            };
            if kind != "silent" {
                write!(
                    stream,
                    "HTTP/1.1 {status} X\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                    body.len()
                )
                .unwrap();
                stream.write_all(&body[..sent]).unwrap();
            }
            if kind == "silent" || kind == "stalled" {
                stream.read_to_end(&mut Vec::new()).ok();
            }
        }
    });
    (address, log)
}

fn desk_and_instance() -> (Desk, Vec<u8>) {
    let desk = Desk::with_suite("[[file]]\nname = 'a'\nthreshold = 20\npublic = ['E1k.0']");
    let text = desk.run("generate uniform 1000 --seed 1000").out;
    desk.write("public.toml", desk.read("suite.toml").replace("E1k.0", "berlin52"));
    (desk, text.into_bytes())
}

#[test]
fn every_bad_answer_is_named_and_nothing_is_stored() {
    let (desk, other_instance) = desk_and_instance();
    let (address, _) = serve(other_instance);
    for (kind, cause) in [
        ("truncated", "Peer disconnected"),
        ("page", "this is a web page"),
        ("missing", "404"),
        ("stalled", "timeout"),
        ("silent", "timeout"),
        ("good", "its content is not that of the published berlin52"),
        ("packed", "its content is not that of the published berlin52"),
    ] {
        let timeout = if cause == "timeout" { 0.2 } else { 20.0 };
        desk.run(&format!(
            "gate public.toml --source {address}/{kind} --download-timeout {timeout}"
        ))
        .says("cannot download berlin52")
        .refuses(cause);
    }
    assert!(!desk.path("cache").exists());
}

#[test]
fn addresses_are_tried_in_turn_and_offline_tries_none() {
    let (desk, other_instance) = desk_and_instance();
    let (address, log) = serve(other_instance);
    let sources = format!("--source '{address}/missing/{{name}}.tsp.gz' --source {address}/page/");
    desk.run(&format!("fetch public.toml {sources} --offline"))
        .refuses("--offline forbids a download");
    desk.run(&format!("fetch suite.toml {sources}")).exits(0).says("generated");
    desk.run(&format!("fetch public.toml {sources}")).exits(2);
    assert_eq!(*log.lock().unwrap(), ["/missing/berlin52.tsp.gz", "/page/berlin52.tsp"]);
}

#[test]
fn a_wrong_file_in_the_data_folder_is_an_error() {
    let (desk, other_instance) = desk_and_instance();
    desk.write("data/deep/berlin52.tsp", other_instance);
    desk.run("gate public.toml --data data")
        .refuses("data/deep/berlin52.tsp: its content is not that of the published berlin52");
    desk.run("gate public.toml --data nowhere").refuses("--data nowhere is not a folder");
}

#[test]
#[ignore = "needs the public data in TOURGATE_DATA"]
fn a_download_falls_back_to_the_mirror_and_is_then_cached() {
    let (desk, _) = desk_and_instance();
    let (address, log) =
        serve(std::fs::read(crate::public_data::data().join("tsplib/berlin52.tsp")).unwrap());
    let gate = format!("gate public.toml --source {address}/truncated --source {address}/packed");
    desk.run(&gate).exits(0);
    desk.run("gate public.toml --offline").exits(0);
    assert_eq!(*log.lock().unwrap(), ["/truncated/berlin52.tsp", "/packed/berlin52.tsp"]);
    assert_eq!(files_in(desk.path("cache/instances")).len(), 1);

    desk.write("cache/instances/berlin52.tsp", "NAME: berlin52");
    desk.run(&gate).exits(0).says("damaged file in the cache");
    desk.run("fetch public.toml --offline").exits(0).says("cache/instances/berlin52.tsp");
}
