//! Times `forget` on ontologies against the time that the OWL API takes only to read them.

use std::fs;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use crate::{betwixt, folder, inputs, mean_ratio, median, peak_memory, script_times};

const GENERATED_CLASSES: usize = 100_000;

struct Measurement {
    is_exact: bool,
    ours: Duration,
    peer: Duration,
}

pub fn run() {
    let mut random = fastrand::Rng::with_seed(0);
    let axioms = (1..GENERATED_CLASSES).map(|class| {
        let [parent, whole] = [(); 2].map(|()| random.usize(..class));
        let part_of = format!("SubClassOf(:C{class} ObjectSomeValuesFrom(:partOf :C{whole}))\n");
        format!("SubClassOf(:C{class} :C{parent})\n{}", if class % 2 == 0 { &part_of } else { "" })
    });
    let text =
        format!("Prefix(:=<urn:a#>) Ontology(TransitiveObjectProperty(:partOf)\n{})", axioms.format(""));
    let files = folder(&[("a.owl", &text)]);
    let Some(generated) = measure(files.path(), Some(10)) else { return println!("the OWL API is missing") };
    report("a tenth of 100,000 generated classes", &[generated]);
    println!("  {}", peak_memory(files.path(), "forget a.owl --predicates=@names.txt"));

    let paths = inputs(".owl");
    let jobs =
        [("reading and writing", None), ("a tenth of the classes", Some(10)), ("a third of them", Some(3))];
    for (name, share) in jobs.into_iter().filter(|_| !paths.is_empty()) {
        let measurements = paths.iter().filter_map(|path| {
            fs::copy(path, files.path().join("a.owl")).unwrap();
            measure(files.path(), share)
        });
        report(name, &measurements.collect_vec());
    }
}

/// Forgets one in `share` of the classes of `a.owl`, drawn at random, or else nothing.
fn measure(folder: &Path, share: Option<usize>) -> Option<Measurement> {
    let peer = script_times(folder, "time_owl_api.py", "a.owl classes.txt")?;
    let classes = fs::read_to_string(folder.join("classes.txt")).unwrap();
    let count = share.map_or(0, |share| classes.lines().count().div_ceil(share));
    let names = fastrand::Rng::with_seed(0).choose_multiple(classes.lines(), count);
    fs::write(folder.join("names.txt"), names.join("\n")).unwrap();
    let runs = [(); 3].map(|()| betwixt(folder, "forget a.owl --predicates=@names.txt"));
    let status = runs[0].0.status.code();
    assert!(matches!(status, Some(0 | 3)), "{}", String::from_utf8_lossy(&runs[0].0.stderr));
    Some(Measurement { is_exact: status == Some(0), ours: median(runs.iter().map(|run| run.1)), peer })
}

fn report(name: &str, measurements: &[Measurement]) {
    let times = || measurements.iter().map(|measurement| measurement.ours);
    let ratios = measurements.iter().map(|measurement| measurement.ours.div_duration_f64(measurement.peer));
    println!(
        "{:5.2} times the OWL API's reading, at worst {:.2}; median {:.0?}, at worst {:.0?}; {} of {} exact: {name}",
        1.0 / mean_ratio(measurements.iter().map(|measurement| (measurement.peer, measurement.ours))),
        ratios.fold(0.0, f64::max),
        median(times()),
        times().max().unwrap(),
        measurements.iter().filter(|measurement| measurement.is_exact).count(),
        measurements.len(),
    );
}
