//! Draws a cactus plot, which shows how many problems each prover decides within each time.

use std::time::Duration;

use itertools::Itertools;

const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];

/// Returns the plot as SVG. Each prover's times must be in ascending order. The time axis is logarithmic,
/// from 1 ms to 10 s.
pub fn plot(curves: &[(String, Vec<Duration>)], problems: usize) -> String {
    let x = |count: usize| 70.0 + 500.0 * count as f64 / problems as f64;
    let y = |seconds: f64| 280.0 - 65.0 * (seconds.log10() + 3.0).clamp(0.0, 4.0);
    let label = |x: f64, y: f64, style: &str, text: &str| {
        format!("<text x='{x:.0}' y='{y:.0}' {style}>{text}</text>\n")
    };
    let mut parts = vec![
        "<rect width='600' height='330' fill='white'/>\n".to_owned(),
        label(320.0, 320.0, "text-anchor='middle'", &format!("problems decided, of {problems}")),
    ];
    for (seconds, text) in [(0.001, "1 ms"), (0.01, "10 ms"), (0.1, "0.1 s"), (1.0, "1 s"), (10.0, "10 s")] {
        parts.extend([
            format!("<path d='M70 {:.0}h500' stroke='#ddd'/>\n", y(seconds)),
            label(62.0, y(seconds) + 4.0, "text-anchor='end'", text),
        ]);
    }
    parts.extend(
        (0..=problems)
            .step_by(problems.div_ceil(50) * 5)
            .map(|count| label(x(count), 298.0, "text-anchor='middle'", &count.to_string())),
    );
    for (index, ((name, times), colour)) in curves.iter().zip(COLOURS).enumerate() {
        let points = times
            .iter()
            .zip(1..)
            .map(|(time, count)| format!("{:.0},{:.0}", x(count), y(time.as_secs_f64())))
            .join(" ");
        parts.push(format!("<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2'/>\n"));
        parts.push(label(
            84.0,
            40.0 + 17.0 * index as f64,
            &format!("fill='{colour}'"),
            &format!("{name}: {}", times.len()),
        ));
    }
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='600' height='330' font-family='sans-serif' font-size='13'>\n{}</svg>\n",
        parts.concat()
    )
}
