//! `cargo xtask platforms`: builds the command for ARM and for Windows, runs every shipped study under emulation,
//! and compares the bytes with this machine's.
//!
//! It needs Linux on x86-64 and the programs that `docs/platforms.md` lists. Its builds stay in `target/platforms`.

use std::{
    env,
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use crate::{
    cargo,
    release::{require, run},
    root,
};

/// Names the folder of another Rust toolchain for the cross builds.
const TOOLCHAIN_VARIABLE: &str = "STUDY_CROSS_TOOLCHAIN";

/// Emulation is up to a hundred times slower, so a simulation runs only so many replications of each cell.
const REPLICATIONS: &str = "20";

/// The crates that hold no statistics. Optimising them would only lengthen the builds.
const UNOPTIMISED: [&str; 4] = ["study-data", "study-engine", "study-report", "study-runner"];

/// The results that must be the same bytes everywhere, where a study has them.
const COMPARED: [&str; 6] =
    ["summary.csv", "summary.parquet", "summary.md", "summary.tex", "replications.parquet", "draws.parquet"];

/// Rust's standard library imports this function, which Wine 8 lacks.
const PROCESS_PRNG: &str = "\
unsigned char __stdcall SystemFunction036(void *, unsigned long);
__declspec(dllexport) int __stdcall ProcessPrng(void *to, unsigned long long size) {
    return SystemFunction036(to, size);
}
";

#[derive(Clone, Copy, PartialEq)]
enum Platform {
    Arm,
    Windows,
}

pub fn check() -> io::Result<()> {
    let programs = [(Platform::Arm, Platform::Arm.build()?), (Platform::Windows, Platform::Windows.build()?)];
    run(cargo(&["build", "--locked", "--quiet", "--package", "study-runner"]).current_dir(root()))?;

    let results = folder().join("results");
    if results.exists() {
        fs::remove_dir_all(&results)?;
    }

    let studies = shipped_studies()?;
    let expected = results.join("native");
    for study in &studies {
        run_study(Command::new(root().join("target/debug/study")), study, &expected)?;
    }

    let mut differences = Vec::new();
    for (platform, program) in &programs {
        for path in ["default", "scalar"] {
            let found = results.join(format!("{}-{path}", platform.target()));
            for study in &studies {
                let mut command = platform.emulate(program);
                command.env("STUDY_SIMD", if path == "scalar" { path } else { "" });
                run_study(command, study, &found)?;
            }

            let subject =
                format!("{}, {path} path ({})", platform.target(), instruction_set(&found, &studies)?);
            let (files, unequal) = compare(&expected, &found, &studies)?;
            match unequal.len() {
                0 => println!("ok: {subject}: {files} files of {} studies are the same bytes", studies.len()),
                _ => differences.push(format!("{subject}: {}", unequal.join(", "))),
            }
        }
        if *platform == Platform::Windows {
            check_windows_files(program, &results.join("windows-files"))?;
        }
    }
    require(differences.is_empty(), format!("the bytes differ on\n{}", differences.join("\n")))
}

fn folder() -> PathBuf {
    root().join("target/platforms")
}

/// `rustc` or `cargo` of the toolchain for the cross builds.
fn tool(name: &str) -> Command {
    let Some(toolchain) = env::var_os(TOOLCHAIN_VARIABLE) else { return Command::new(name) };
    let mut command = Command::new(Path::new(&toolchain).join("bin").join(name));

    // Cargo points this at its own toolchain, whose compiler the other `rustc` would then load.
    command.env_remove("LD_LIBRARY_PATH");
    command
}

impl Platform {
    fn target(self) -> &'static str {
        match self {
            Platform::Arm => "aarch64-unknown-linux-gnu",
            Platform::Windows => "x86_64-pc-windows-gnu",
        }
    }

    fn c_compiler(self) -> &'static str {
        match self {
            Platform::Arm => "aarch64-linux-gnu-gcc",
            Platform::Windows => "x86_64-w64-mingw32-gcc",
        }
    }

    /// Builds the command, and the standard library too if the toolchain has none for the target.
    fn build(self) -> io::Result<PathBuf> {
        let target = self.target();
        let sysroot = tool("rustc").args(["--print", "sysroot"]).output()?.stdout;
        let libraries = Path::new(String::from_utf8_lossy(&sysroot).trim()).join("lib/rustlib");
        let source = libraries.join("src/rust/library");
        let has_std = libraries.join(target).is_dir();
        require(
            has_std || source.is_dir(),
            format!(
                "there is no standard library for {target}: run `rustup target add {target}`, or set \
                 {TOOLCHAIN_VARIABLE} to a toolchain that has its source"
            ),
        )?;

        let variable = target.replace('-', "_");
        let mut command = tool("cargo");
        command
            .args(["rustc", "--locked", "--release", "--package", "study-runner", "--bin", "study"])
            .args(["--quiet", "--target", target, "--target-dir"])
            .arg(folder())
            .env("RUSTC", tool("rustc").get_program())
            .env(format!("CC_{variable}"), self.c_compiler())
            .env(format!("CARGO_TARGET_{}_LINKER", variable.to_uppercase()), self.c_compiler())
            .current_dir(root());
        for name in UNOPTIMISED {
            command.args(["--config", &format!("profile.release.package.{name}.opt-level=0")]);
        }
        if !has_std {
            command.arg("-Zbuild-std").env("RUSTC_BOOTSTRAP", "1");
        }
        if !has_std && self == Platform::Windows {
            command.args(["--", "-L"]).arg(self.startup_objects(&source)?);
        }

        // Cargo has no other way to deny the warnings of the workspace alone without rebuilding it.
        let built = command.output()?;
        let messages = String::from_utf8_lossy(&built.stderr);
        require(built.status.success(), format!("the build for {target} failed:\n{messages}"))?;
        require(!messages.contains("--> crates/"), format!("the build for {target} warns:\n{messages}"))?;
        println!("ok: {target} builds with no warning");

        let programs = folder().join(target).join("release");
        if self == Platform::Arm {
            return Ok(programs.join("study"));
        }
        fs::write(programs.join("bcryptprimitives.c"), PROCESS_PRNG)?;
        run(Command::new(self.c_compiler())
            .args(["-shared", "-o", "bcryptprimitives.dll", "bcryptprimitives.c", "-ladvapi32"])
            .current_dir(&programs))?;
        Ok(programs.join("study.exe"))
    }

    /// The folder of the two objects that MinGW's programs begin and end with, which `-Zbuild-std` leaves out.
    fn startup_objects(self, source: &Path) -> io::Result<PathBuf> {
        let objects = folder().join("startup");
        fs::create_dir_all(&objects)?;
        for name in ["rsbegin", "rsend"] {
            run(tool("rustc")
                .args(["--emit=obj", "--cap-lints=allow", "--target", self.target(), "-o"])
                .arg(objects.join(format!("{name}.o")))
                .arg(source.join(format!("rtstartup/{name}.rs")))
                .env("RUSTC_BOOTSTRAP", "1"))?;
        }
        Ok(objects)
    }

    fn emulate(self, program: &Path) -> Command {
        let mut command = Command::new(if self == Platform::Arm { "qemu-aarch64" } else { "wine" });
        match self {
            Platform::Arm => command.args(["-L", "/usr/aarch64-linux-gnu"]),
            Platform::Windows => command
                .env("WINEPREFIX", folder().join("wine"))
                .env("WINEDEBUG", "-all")
                // Else Wine offers to download Mono and Gecko.
                .env("WINEDLLOVERRIDES", "mscoree,mshtml="),
        };
        command.arg(program);
        command
    }
}

fn shipped_studies() -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(root().join("studies"))? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        names.extend(name.strip_suffix(".toml").map(String::from));
    }
    names.sort();
    Ok(names)
}

/// Runs `command` in `place`, and gives whether it succeeded and its messages.
fn attempt(command: &mut Command, place: &Path) -> io::Result<(bool, String)> {
    fs::create_dir_all(place)?;

    // A file, since Wine's server outlives the program and would hold a pipe open.
    let log = place.join("messages.log");
    let status = command.current_dir(place).stdout(Stdio::null()).stderr(File::create(&log)?).status();
    let status = status.map_err(|error| io::Error::other(format!("cannot run {command:?}: {error}")))?;
    Ok((status.success(), String::from_utf8_lossy(&fs::read(log)?).into_owned()))
}

fn succeed(command: &mut Command, place: &Path) -> io::Result<()> {
    let (succeeded, messages) = attempt(command, place)?;
    require(succeeded, format!("{command:?} failed:\n{messages}"))
}

/// Runs a shipped study into the folder of its name under `place`.
fn run_study(mut command: Command, study: &str, place: &Path) -> io::Result<()> {
    let file = root().join(format!("studies/{study}.toml"));
    command.arg(&file).args(["--out", study]);
    if fs::read_to_string(&file)?.contains("\n[data]") {
        command.args(["--replications", REPLICATIONS]);
    }
    succeed(&mut command, place)
}

/// What the runs under `place` say that they ran on.
fn instruction_set(place: &Path, studies: &[String]) -> io::Result<String> {
    let run = fs::read_to_string(place.join(&studies[0]).join("run.json"))?;
    let name = run.split_once("\"instruction_set\": \"").and_then(|(_, rest)| rest.split('"').next());
    name.map(String::from).ok_or_else(|| io::Error::other("run.json names no instruction set"))
}

/// How many files were compared, and those that differ.
fn compare(expected: &Path, found: &Path, studies: &[String]) -> io::Result<(usize, Vec<String>)> {
    let names = studies.iter().flat_map(|study| COMPARED.map(|file| format!("{study}/{file}")));
    let names: Vec<String> = names.filter(|name| expected.join(name).exists()).collect();

    let mut unequal = Vec::new();
    for name in &names {
        if fs::read(expected.join(name))? != fs::read(found.join(name))? {
            unequal.push(name.clone());
        }
    }
    Ok((names.len(), unequal))
}

/// What only Windows does: its shells expand no `*`, and it renames no file that another program has open.
fn check_windows_files(program: &Path, place: &Path) -> io::Result<()> {
    let study = |arguments: &str| {
        let mut command = Platform::Windows.emulate(program);
        command.args(arguments.split(' '));
        command
    };
    succeed(&mut study("new s.toml --from variance"), place)?;
    succeed(&mut study("s.toml --replications 20 --shard 1/2"), place)?;
    succeed(&mut study("s.toml --replications 20 --shard 2/2"), place)?;
    succeed(&mut study(r"merge results\s\shards\* --out out"), place)?;
    println!(r"ok: on Windows `study merge shards\*` finds the shards");

    // A file that cmd redirects is open as Excel opens it: others may read it, but not rename it.
    let before = fs::read(place.join("out/summary.md"))?;
    let windows_path = format!("Z:{}", program.display()).replace('/', r"\");
    let script = format!("\"{windows_path}\" s.toml --replications 30 --out out < out\\summary.csv\r\n");
    fs::write(place.join("held.bat"), script)?;
    let (_, messages) = attempt(Platform::Windows.emulate(Path::new("cmd")).args(["/c", "held.bat"]), place)?;
    require(
        messages.contains("summary.csv is open in another program")
            && fs::read(place.join("out/summary.md"))? == before,
        format!("a result that is open elsewhere did not stop the run:\n{messages}"),
    )?;
    println!("ok: on Windows a result that is open in another program is named, and nothing is replaced");
    Ok(())
}
