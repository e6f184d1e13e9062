//! Pictures of tableaux, as SVG and for Graphviz.
//!
//! A subtree is as wide as its label or its children need, and a parent stands over the middle of them.

use itertools::Itertools;

/// The ink and the fill for each side.
const COLOURS: [(&str, &str); 2] = [("#1f5fa8", "#e3eefa"), ("#b4510a", "#fdeedd")];

/// Longer texts are cut short. In SVG, pointing at them shows the rest.
const LONGEST_LABEL: usize = 48;
const LONGEST_AT_ROOT: usize = 140;

/// In pixels.
const LETTER: usize = 8;
const LINE: usize = 18;
const ROW: usize = 72;
const GAP: usize = 14;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub(crate) caption: String,
    /// What the two colours stand for.
    pub(crate) legend: [String; 2],
    pub(crate) root: Branch,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Branch {
    pub(crate) label: String,
    /// Its place in the legend.
    pub(crate) side: Option<usize>,
    pub(crate) interpolant: Option<String>,
    pub(crate) below: Vec<Branch>,
}

impl Branch {
    fn lines(&self) -> impl Iterator<Item = String> {
        [self.label.clone()].into_iter().chain(self.interpolant.iter().map(|formula| format!("[{formula}]")))
    }

    fn shortened(&self, text: &str) -> String {
        let room = if self.side.is_none() { LONGEST_AT_ROOT } else { LONGEST_LABEL };
        if text.chars().count() <= room {
            text.to_owned()
        } else {
            text.chars().take(room - 1).chain(['…']).collect()
        }
    }

    fn own_width(&self) -> usize {
        self.lines().map(|line| LETTER * self.shortened(&line).chars().count()).max().unwrap_or(0) + GAP
    }

    fn width(&self) -> usize {
        self.below.iter().map(Branch::width).sum::<usize>().max(self.own_width() + GAP)
    }

    fn height(&self) -> usize {
        ROW + self.below.iter().map(Branch::height).max().unwrap_or(0)
    }

    fn colours(&self) -> (&str, &str) {
        self.side.map_or(("#333333", "#f1f1f1"), |side| COLOURS[side])
    }
}

fn as_xml(text: &str) -> String {
    let is_illegal = |letter: char| letter.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&letter);
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, " ")
}

/// The figures one below the other.
pub(crate) fn svg(figures: &[Figure]) -> String {
    let (mut body, mut top, mut width) = (String::new(), GAP, 0);
    for Figure { caption, legend, root } in figures {
        let keys = legend
            .iter()
            .zip(COLOURS)
            .filter(|(key, _)| !key.is_empty())
            .map(|(key, (ink, _))| (format!("■ {key}"), ink));
        for (line, ink) in [(caption.clone(), "#000000")].into_iter().chain(keys) {
            top += LINE;
            width = width.max(LETTER * line.chars().count());
            body += &format!("<text x=\"{GAP}\" y=\"{top}\" fill=\"{ink}\">{}</text>\n", as_xml(&line));
        }
        place(root, GAP, top + GAP, &mut body);
        (top, width) = (top + GAP + root.height(), width.max(root.width()));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{top}\" font-family=\"DejaVu Sans Mono, monospace\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        width + 2 * GAP
    )
}

/// Draws the subtree from this corner on, and returns where its root's middle is.
fn place(branch: &Branch, left: usize, top: usize, out: &mut String) -> usize {
    let (width, own, height) = (branch.width(), branch.own_width(), LINE * branch.lines().count() + 6);
    let mut next = left + (width - branch.below.iter().map(Branch::width).sum::<usize>()) / 2;
    let mut children = Vec::new();
    for child in &branch.below {
        children.push(place(child, next, top + ROW, out));
        next += child.width();
    }
    let centre =
        children.first().zip(children.last()).map_or(left + width / 2, |(first, last)| (first + last) / 2);
    let (middle, (ink, fill)) = (centre.clamp(left + own / 2, left + width - own / 2), branch.colours());
    for child in children {
        *out +=
            &format!("<path d=\"M{middle} {} L{child} {}\" stroke=\"#777777\"/>\n", top + height, top + ROW);
    }
    *out += &format!("<g><title>{}</title>", as_xml(&branch.lines().join(" ")));
    *out += &format!(
        "<rect x=\"{}\" y=\"{top}\" width=\"{own}\" height=\"{height}\" rx=\"5\" fill=\"{fill}\" stroke=\"{ink}\"/>",
        middle - own / 2
    );
    for ((line, ink), row) in branch.lines().zip([ink, "#444444"]).zip(1..) {
        let (text, base) = (as_xml(&branch.shortened(&line)), top + row * LINE - 2);
        *out +=
            &format!("<text x=\"{middle}\" y=\"{base}\" text-anchor=\"middle\" fill=\"{ink}\">{text}</text>");
    }
    *out += "</g>\n";
    middle
}

fn as_dot(lines: impl Iterator<Item = String>) -> String {
    let escaped = |line: String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.map(escaped).join("\\n"))
}

/// A cluster for each figure.
pub(crate) fn dot(figures: &[Figure]) -> String {
    let (mut out, mut count) =
        ("graph proof {\nordering=out\nnode [shape=box, style=\"rounded,filled\"]\n".to_owned(), 0);
    for (number, Figure { caption, legend, root }) in figures.iter().enumerate() {
        let keys = legend
            .iter()
            .zip(["blue", "orange"])
            .filter(|(key, _)| !key.is_empty())
            .map(|(key, colour)| format!("{colour}: {key}"));
        out += &format!(
            "subgraph cluster_{number} {{\nlabel={}\n",
            as_dot([caption.clone()].into_iter().chain(keys))
        );
        list(root, &mut count, &mut out);
        out += "}\n";
    }
    out + "}\n"
}

fn list(branch: &Branch, count: &mut usize, out: &mut String) {
    let (own, (ink, fill)) = (*count, branch.colours());
    let label = as_dot(branch.lines().map(|line| branch.shortened(&line)));
    *out += &format!("n{own} [label={label}, color=\"{ink}\", fillcolor=\"{fill}\"]\n");
    *count += 1;
    for child in &branch.below {
        *out += &format!("n{own} -- n{count}\n");
        list(child, count, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let name = r#"'</text><a b="\">&'"#.to_owned();
        let figure = [Figure {
            caption: name.clone(),
            legend: [name.clone(), String::new()],
            root: Branch { label: name, ..Branch::default() },
        }];
        assert_eq!(svg(&figure).matches(r#"'&lt;/text&gt;&lt;a b="\"&gt;&amp;'"#).count(), 4);
        assert_eq!(dot(&figure).matches(r#"'</text><a b=\"\\\">&amp;'"#).count(), 3);
    }
}
