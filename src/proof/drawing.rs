//! Draws trees of labels, which stand for tableaux, as SVG and in Graphviz's DOT language.
//!
//! In SVG, a subtree is as wide as its label or its children need, and a parent stands over the middle of
//! its children. All lengths are in pixels.
//!
//! Not trusted: no verdict depends on a picture.

use itertools::{Itertools, chain};

/// The colours of the text and of the background, for each of the two sides.
const SIDE_COLOURS: [(&str, &str); 2] = [("#1f5fa8", "#e3eefa"), ("#b4510a", "#fdeedd")];

/// The most characters of a line in a node. A longer line is cut short, and SVG shows it whole as a tooltip.
const MAX_LABEL_LENGTH: usize = 48;
/// The same limit for a node without a side, such as the root, which shows the whole interpolant.
const MAX_ROOT_LABEL_LENGTH: usize = 140;

const LETTER_WIDTH: usize = 8;
const LINE_HEIGHT: usize = 18;
/// The distance from the top of a node to the top of its children.
const LEVEL_HEIGHT: usize = 72;
/// The padding within a node, and the space between nodes.
const GAP: usize = 14;

/// One tree with its caption.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub(crate) caption: String,
    /// What the two colours stand for. An empty entry is left out.
    pub(crate) legend: [String; 2],
    pub(crate) root: FigureNode,
}

/// A node of a figure, with the subtree below it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FigureNode {
    pub(crate) label: String,
    /// The index of the node's colour in the legend. A node without one is grey.
    pub(crate) side: Option<usize>,
    /// The partial interpolant, which is shown in brackets below the label.
    pub(crate) interpolant: Option<String>,
    pub(crate) children: Vec<FigureNode>,
}

impl Figure {
    /// Returns the entries of the legend that are not empty, each with the one of `colours` for its side.
    fn legend_with<T>(&self, colours: [T; 2]) -> impl Iterator<Item = (&String, T)> {
        self.legend.iter().zip(colours).filter(|(entry, _)| !entry.is_empty())
    }
}

impl FigureNode {
    /// Returns the lines of the node's text, in full.
    fn lines(&self) -> impl Iterator<Item = String> {
        chain([self.label.clone()], self.interpolant.iter().map(|formula| format!("[{formula}]")))
    }

    /// Returns the lines of the node's text, cut short where they are too long.
    fn visible_lines(&self) -> impl Iterator<Item = String> {
        let limit = if self.side.is_none() { MAX_ROOT_LABEL_LENGTH } else { MAX_LABEL_LENGTH };
        self.lines().map(move |line| {
            if line.chars().count() <= limit {
                line
            } else {
                line.chars().take(limit - 1).chain(['…']).collect()
            }
        })
    }

    fn box_width(&self) -> usize {
        self.visible_lines().map(|line| text_width(&line)).max().unwrap_or(0) + GAP
    }

    fn children_width(&self) -> usize {
        self.children.iter().map(FigureNode::subtree_width).sum()
    }

    fn subtree_width(&self) -> usize {
        self.children_width().max(self.box_width() + GAP)
    }

    fn subtree_height(&self) -> usize {
        LEVEL_HEIGHT + self.children.iter().map(FigureNode::subtree_height).max().unwrap_or(0)
    }

    /// Returns the colours of the node's text and background.
    fn colours(&self) -> (&str, &str) {
        self.side.map_or(("#333333", "#f1f1f1"), |side| SIDE_COLOURS[side])
    }

    /// Appends the subtree to `svg`, with its top left corner at `left` and `top`. Returns the horizontal
    /// position of this node's centre.
    fn write_svg(&self, left: usize, top: usize, svg: &mut String) -> usize {
        let width = self.subtree_width();
        // Draw the children first, side by side, since the parent's position depends on theirs.
        let children_top = top + LEVEL_HEIGHT;
        let mut child_left = left + (width - self.children_width()) / 2;
        let mut child_centres = vec![];
        for child in &self.children {
            child_centres.push(child.write_svg(child_left, children_top, svg));
            child_left += child.subtree_width();
        }

        // Centre the box over them, but within the subtree's width, and draw the edges.
        let box_width = self.box_width();
        let box_height = LINE_HEIGHT * self.lines().count() + 6;
        let ideal_centre = match (child_centres.first(), child_centres.last()) {
            (Some(first), Some(last)) => (first + last) / 2,
            _ => left + width / 2,
        };
        let centre = ideal_centre.clamp(left + box_width / 2, left + width - box_width / 2);
        let bottom = top + box_height;
        for child_centre in child_centres {
            *svg += &format!(
                "<path d=\"M{centre} {bottom} L{child_centre} {children_top}\" stroke=\"#777777\"/>\n"
            );
        }

        // Draw the box with its full text as a tooltip. The second line, the interpolant, is grey.
        let (ink, fill) = self.colours();
        *svg += &format!(
            "<g><title>{}</title><rect x=\"{}\" y=\"{top}\" width=\"{box_width}\" height=\"{box_height}\" \
             rx=\"5\" fill=\"{fill}\" stroke=\"{ink}\"/>",
            escape_xml(&self.lines().join(" ")),
            centre - box_width / 2
        );
        let mut baseline = top - 2;
        for (line, ink) in self.visible_lines().zip([ink, "#444444"]) {
            baseline += LINE_HEIGHT;
            *svg += &format!(
                "<text x=\"{centre}\" y=\"{baseline}\" text-anchor=\"middle\" fill=\"{ink}\">{}</text>",
                escape_xml(&line)
            );
        }
        *svg += "</g>\n";
        centre
    }

    /// Appends the subtree's nodes and edges to `dot`. The nodes are numbered from the counter `next_id`.
    fn write_dot(&self, next_id: &mut usize, dot: &mut String) {
        let id = *next_id;
        *next_id += 1;
        let (ink, fill) = self.colours();
        let label = quote_dot(self.visible_lines());
        *dot += &format!("n{id} [label={label}, color=\"{ink}\", fillcolor=\"{fill}\"]\n");
        for child in &self.children {
            // The child is about to take `next_id` as its number.
            *dot += &format!("n{id} -- n{next_id}\n");
            child.write_dot(next_id, dot);
        }
    }
}

fn text_width(text: &str) -> usize {
    LETTER_WIDTH * text.chars().count()
}

/// Escapes `text` for the content of an XML element. A character that XML forbids becomes a space.
fn escape_xml(text: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, " ")
}

/// Returns `lines` as one quoted string of the DOT language.
fn quote_dot(lines: impl Iterator<Item = String>) -> String {
    let escape = |line: String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.map(escape).join("\\n"))
}

/// Returns an SVG document with the figures one below the other.
pub(crate) fn render_svg(figures: &[Figure]) -> String {
    let mut body = String::new();
    let mut top = GAP;
    let mut width = 0;
    for figure @ Figure { caption, root, .. } in figures {
        let legend = figure.legend_with(SIDE_COLOURS).map(|(entry, (ink, _))| (format!("■ {entry}"), ink));
        for (line, ink) in chain([(caption.clone(), "#000000")], legend) {
            top += LINE_HEIGHT;
            width = width.max(text_width(&line));
            body += &format!("<text x=\"{GAP}\" y=\"{top}\" fill=\"{ink}\">{}</text>\n", escape_xml(&line));
        }
        // The tree goes below its caption and legend, and the next figure below the tree.
        root.write_svg(GAP, top + GAP, &mut body);
        top += GAP + root.subtree_height();
        width = width.max(root.subtree_width());
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{top}\" \
         font-family=\"DejaVu Sans Mono, monospace\" font-size=\"13\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        width + 2 * GAP
    )
}

/// Returns a Graphviz graph with a cluster for each figure.
pub(crate) fn render_dot(figures: &[Figure]) -> String {
    let mut graph = "graph proof {\nordering=out\nnode [shape=box, style=\"rounded,filled\"]\n".to_owned();
    let mut next_id = 0;
    for (index, figure) in figures.iter().enumerate() {
        let legend =
            figure.legend_with(["blue", "orange"]).map(|(entry, colour)| format!("{colour}: {entry}"));
        let label = quote_dot(chain([figure.caption.clone()], legend));
        graph += &format!("subgraph cluster_{index} {{\nlabel={label}\n");
        figure.root.write_dot(&mut next_id, &mut graph);
        graph += "}\n";
    }
    graph + "}\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_names_is_escaped() {
        let name = r#"'</text><a b="\">&'"#;
        let root = FigureNode { label: name.into(), ..FigureNode::default() };
        let figures = [Figure { caption: name.into(), legend: [name, ""].map(String::from), root }];
        assert_eq!(render_svg(&figures).matches(r#"'&lt;/text&gt;&lt;a b="\"&gt;&amp;'"#).count(), 4);
        assert_eq!(render_dot(&figures).matches(r#"'</text><a b=\"\\\">&amp;'"#).count(), 3);
    }
}
