//! Other studies, whole process, beside their hand-written versions; and the time of a small one.

use std::io;

use benches::whole::{Size, threads, time_study};

/// The beta study with another family in its place.
fn like_beta(law: &str, truth: [&str; 2]) -> Vec<String> {
    vec![format!("design={{ {} }}", truth.join(", ")), format!("data.x=\"{law}\"")]
}

fn main() -> io::Result<()> {
    let paper = Size { replications: 1000, resamples: 500, n: &[30, 50, 100, 500] };
    let custom = Size { replications: 2000, resamples: 200, n: &[50, 200] };
    let cases = [
        ("gamma", "beta-paper", like_beta("Gamma(shape, rate)", ["shape = 3", "rate = 2"]), paper),
        ("weibull", "beta-paper", like_beta("Weibull(shape, scale)", ["shape = 2", "scale = 3"]), paper),
        ("kumaraswamy", "kumaraswamy", Vec::new(), custom),
    ];
    println!(
        "Seconds on {} threads\n{:12} {:>8} {:>13} {:>6}",
        threads(),
        "",
        "study",
        "hand-written",
        "ratio"
    );
    for (name, file, mut settings, size) in cases {
        settings.extend(size.settings());
        let (ours, by_hand) = (time_study(file, &settings, None, 3)?, size.time_plain_rust(name)?);
        println!("{name:12} {ours:8.3} {by_hand:13.3} {:6.1}", by_hand / ours);
    }
    let small =
        ["replications=500", r#"methods={ mom = { estimator = "moments" }, mle = { estimator = "mle" } }"#];
    let seconds = time_study("beta-paper", &small.map(String::from), None, 5)?;
    println!("\nThe beta study with 500 replications and no bootstrap, from start to report: {seconds:.3} s");
    Ok(())
}
