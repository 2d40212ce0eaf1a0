//! Against a server on loopback. Only a download that succeeds needs the public data.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use crate::support::{Desk, Ran, files_in};

/// Serves `good` in several ways, each under its own folder, and logs what is asked for.
fn serve(good: Vec<u8>) -> (String, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let log = Arc::new(Mutex::new(Vec::new()));
    let requests = log.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let path = head[0].split(' ').nth(1).unwrap().to_owned();
            let login = head
                .iter()
                .find_map(|line| line.strip_prefix("Proxy-Authorization:"))
                .unwrap_or("");
            requests.lock().unwrap().push(path.clone() + login);
            let kind =
                path.split('/').nth(if path.starts_with("http") { 3 } else { 1 }).unwrap_or("");
            let mut packed = Vec::new();
            flate2::read::GzEncoder::new(&good[..], flate2::Compression::fast())
                .read_to_end(&mut packed)
                .unwrap();
            let (status, body, sent): (_, &[u8], _) = match kind {
                "good" => (200, &good, good.len()),
                "packed" => (200, &packed, packed.len()),
                "truncated" | "stalled" => (200, &good, good.len() / 2),
                "page" => (200, b"<html>Sign in</html>", 20),
                "busy" => ([429, 503, 301][requests.lock().unwrap().len() - 1], b"", 0),
                _ => (404, b"", 0),
            };
            if kind != "silent" {
                write!(
                    stream,
                    "HTTP/1.1 {status} X\r\nRetry-After: 0\r\nLocation: /page/moved\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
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
fn a_busy_server_is_asked_again_and_a_silent_one_is_not() {
    let (desk, other_instance) = desk_and_instance();
    let (address, log) = serve(other_instance);
    desk.run(&format!("fetch public.toml --source {address}/busy")).refuses("this is a web page");
    assert_eq!(log.lock().unwrap().drain(..).next_back().unwrap(), "/page/moved");
    let sources =
        format!("--source {address}/silent --source {address}/good --download-timeout 0.2");
    desk.run(&format!("fetch public.toml {sources}")).refuses("not tried again after timeout");
    assert_eq!(*log.lock().unwrap(), ["/silent/berlin52.tsp"]);
}

#[test]
fn a_proxy_is_asked_for_a_plain_address_and_tunnels_a_secure_one() {
    let (desk, other_instance) = desk_and_instance();
    let (plain, plain_log) = serve(other_instance);
    let (secure, secure_log) = serve(Vec::new());
    let mut command = desk.command(
        "fetch public.toml --source http://127.0.0.1:1/good --source https://127.0.0.1:2/good",
    );
    command
        .env("NO_PROXY", "")
        .env("http_proxy", plain.replace("//", "//me:word@"))
        .env("https_proxy", secure);
    Ran::new(command.output().unwrap())
        .refuses("its content is not that of the published berlin52");
    assert_eq!(
        *plain_log.lock().unwrap(),
        ["http://127.0.0.1:1/good/berlin52.tsp Basic bWU6d29yZA=="]
    );
    assert_eq!(*secure_log.lock().unwrap(), ["127.0.0.1:2"]);
}

#[test]
fn a_companys_own_certificate_is_trusted_once_it_is_named() {
    const SERVER: &str = "import http.server as h, ssl
server, tls = h.HTTPServer(('127.0.0.1', 0), h.SimpleHTTPRequestHandler), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain('own.pem', 'key.pem')
server.socket, server.timeout = tls.wrap_socket(server.socket, server_side=True), 60
print(server.server_port, flush=True)
server.handle_request(), server.handle_request()";
    let (desk, _) = desk_and_instance();
    let tool = |line: &str| {
        let mut command = Command::new("sh");
        command
            .args(["-c", line, SERVER])
            .current_dir(desk.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let made = tool("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out own.pem -subj /CN=own -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE").wait();
    assert!(made.unwrap().success());
    let mut server = tool("exec python3 -c \"$0\"");
    let port = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let fetch = format!("fetch public.toml --source https://127.0.0.1:{port}");
    desk.run(&fetch).refuses("certificate");
    Ran::new(desk.command(&fetch).env("SSL_CERT_FILE", desk.path("own.pem")).output().unwrap())
        .refuses("404");
    server.wait().unwrap();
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
