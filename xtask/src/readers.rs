//! `cargo xtask readers`: R's `arrow`, base R and pyarrow read each kind of result.

use std::{env, fs, io, process::Command};

use crate::{cargo, release::run, root};

/// A shipped study of each kind of job.
const STUDIES: [&str; 5] = ["regression", "air-conditioning", "sample-posterior", "pi", "rosenbrock"];

/// Each script of `xtask/readers`, with its interpreter and the variable that can name another.
const READERS: [(&str, &str, &str); 2] = [("read.R", "Rscript", "RSCRIPT"), ("read.py", "python3", "PYTHON")];

pub fn check() -> io::Result<()> {
    let results = root().join("target/readers");
    if results.exists() {
        fs::remove_dir_all(&results)?;
    }

    for study in STUDIES {
        let mut command = cargo(&["run", "--locked", "--quiet", "--package", "study-runner", "--"]);
        command.arg(format!("studies/{study}.toml")).args(["--csv", "--out"]).arg(results.join(study));
        run(command.current_dir(root()).stdout(std::process::Stdio::null()))?;
    }

    for (script, interpreter, variable) in READERS {
        let interpreter = env::var_os(variable).unwrap_or_else(|| interpreter.into());
        run(Command::new(interpreter).arg(root().join("xtask/readers").join(script)).arg(&results))?;
    }
    Ok(())
}
