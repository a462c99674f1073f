//! `cargo xtask release`: uses the last commit from outside the checkout, as its users will.

use std::{
    env, fs,
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpStream,
    path::Path,
    process::{self, Command, ExitStatus, Stdio},
};

use crate::{cargo, root};

const NUMERICAL_CRATES: [&str; 10] = [
    "numerics",
    "prng",
    "optim",
    "variates",
    "montecarlo",
    "inference",
    "smooth",
    "mcmc",
    "bootstrap",
    "formula",
];

/// The commit whose public interfaces the numerical crates must keep.
const LAST_RELEASE: &str = "0ac5f68";

pub fn check() -> io::Result<ExitStatus> {
    keep_interfaces()?;

    let outside = env::temp_dir().join(format!("study-release-{}", process::id()));
    fs::create_dir(&outside)?;
    let url = format!("file://{}", root().display());
    let checked =
        depend(&outside, &url).and_then(|()| package(&outside)).and_then(|()| install(&outside, &url));
    fs::remove_dir_all(&outside)?;
    checked.map(|()| ExitStatus::default())
}

pub fn require(holds: bool, otherwise: impl Into<String>) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::other(otherwise.into())) }
}

pub fn run(command: &mut Command) -> io::Result<()> {
    require(command.status()?.success(), format!("{command:?} failed"))
}

/// No numerical crate has lost or changed anything that was public in the last release.
fn keep_interfaces() -> io::Result<()> {
    let is_installed = cargo(&["semver-checks", "--version"]).output()?.status.success();
    require(is_installed, "this needs `cargo install --locked cargo-semver-checks`")?;

    // Without the type, a higher version of a crate below 1.0 would be allowed to break anything.
    let mut command = cargo(&["semver-checks", "--release-type", "minor", "--baseline-rev", LAST_RELEASE]);
    command.args(NUMERICAL_CRATES.into_iter().flat_map(|name| ["--package", name]));
    // One folder for all twenty builds, which would else each compile the same dependencies.
    run(command.env("CARGO_TARGET_DIR", root().join("target")).current_dir(root()))?;

    println!("ok: the numerical crates keep the interfaces of {LAST_RELEASE}");
    Ok(())
}

/// The first example of a crate's front page as a program, with the lines that rustdoc hides.
fn front_page_example(name: &str) -> io::Result<String> {
    let source = fs::read_to_string(root().join("crates").join(name).join("src/lib.rs"))?;
    let docs = source.lines().filter_map(|line| line.strip_prefix("//!")).map(str::trim_start);
    let code = docs.skip_while(|&line| line != "```").skip(1).take_while(|&line| line != "```");
    let code: Vec<&str> = code.map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
    require(!code.is_empty(), format!("the front page of `{name}` has no example"))?;
    let (body, is_fallible) = (code.join("\n"), code.last().is_some_and(|line| line.starts_with("Ok::<")));
    Ok(format!("fn main() {{\n(|| {{\n{body}\n}})(){};\n}}\n", if is_fallible { ".unwrap()" } else { "" }))
}

/// A new project with one numerical crate as its only dependency runs that crate's example, without polars.
fn depend(outside: &Path, url: &str) -> io::Result<()> {
    for name in NUMERICAL_CRATES {
        let project = outside.join(format!("uses-{name}"));
        fs::create_dir_all(project.join("src"))?;
        let manifest =
            format!("[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{name}.git = {url:?}\n");
        fs::write(project.join("Cargo.toml"), manifest)?;
        fs::write(project.join("src/main.rs"), front_page_example(name)?)?;
        run(cargo(&["run", "--quiet", "--target-dir", "../target"]).current_dir(&project))?;
        let lock = fs::read_to_string(project.join("Cargo.lock"))?;
        require(!lock.contains("polars"), format!("`{name}` brings polars with it"))?;
        println!("ok: a project that depends on `{name}` alone runs its example");
    }
    Ok(())
}

/// Cargo never rebuilds a packaged crate of the same version, so an old target folder would check old code.
fn package(outside: &Path) -> io::Result<()> {
    let mut command = cargo(&["package", "--workspace", "--locked", "--quiet", "--target-dir"]);
    run(command.arg(outside.join("packages")).current_dir(root()))?;
    println!("ok: every crate packages");
    Ok(())
}

/// The installed command runs the beta study and serves the app.
fn install(outside: &Path, url: &str) -> io::Result<()> {
    run(cargo(&["install", "--locked", "--quiet", "--root", ".", "--git", url, "study-runner"])
        .current_dir(outside))?;
    let study = |arguments: &[&str]| {
        let mut command = Command::new(outside.join("bin/study"));
        command.args(arguments).current_dir(outside);
        command
    };
    run(&mut study(&["new", "--from", "beta-paper"]))?;
    run(&mut study(&["beta-paper.toml"]))?;
    require(outside.join("results/beta-paper/report.html").is_file(), "the beta study wrote no report")?;

    let mut server = study(&["serve", "--port", "0", "--no-open"]).stderr(Stdio::piped()).spawn()?;
    let page = server.stderr.take().map_or(Ok(String::new()), front_page);
    server.kill().and(server.wait())?;
    require(page?.contains("</html>"), "the app has no front page")?;
    println!("ok: the installed command runs the beta study and serves the app");
    Ok(())
}

/// The page at the loopback address that a server announces.
fn front_page(messages: impl Read) -> io::Result<String> {
    let port = |line: String| {
        let digits = line.split_once("http://127.0.0.1:")?.1.chars().take_while(char::is_ascii_digit);
        digits.collect::<String>().parse::<u16>().ok()
    };
    let mut lines = BufReader::new(messages).lines().map_while(Result::ok);
    let port = lines.find_map(port).ok_or_else(|| io::Error::other("`study serve` gave no address"))?;
    let (mut connection, mut page) = (TcpStream::connect(("127.0.0.1", port))?, String::new());
    write!(connection, "GET / HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nConnection: close\r\n\r\n")?;
    connection.read_to_string(&mut page).map(|_| page)
}
