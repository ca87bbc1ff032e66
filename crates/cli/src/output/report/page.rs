//! The page around the pictures and charts.

use html_escape::encode_quoted_attribute;

use crate::output::Summary;
use crate::output::table::{Table, joined, printable};

/// Makes a name safe between tags and inside attributes.
pub(super) fn escape(text: &str) -> String {
    encode_quoted_attribute(&printable(text)).into_owned()
}

/// A page whose table has errors.
pub(crate) fn page(words: [&str; 3], summary: &Summary, sections: &str) -> String {
    let note = "Errors are relative, in the Frobenius norm. Indices count from 0.";
    page_with_note(words, note, summary, sections)
}

/// `name` is that of the first input, and `note` stands under the table.
pub(crate) fn page_with_note(
    [title, name, lead]: [&str; 3],
    note: &str,
    summary: &Summary,
    sections: &str,
) -> String {
    let time = ("computed in", format!("{:.3} s", summary.seconds.compute.as_secs_f64()));
    let facts = summary.facts.iter().chain([&time]).map(|(name, text)| {
        format!("<div><dt>{}</dt><dd>{}</dd></div>", name.replace('_', " "), escape(text))
    });
    let lead = if lead.is_empty() { String::new() } else { format!("<p>{}</p>", escape(lead)) };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}: {name}</title>
<style>{style}</style>
</head>
<body>
<h1>{title}</h1>
<dl>{facts}</dl>
{lead}
{table}
<p class="note">{note}</p>
{sections}
<footer>Made by tubal {version}</footer>
</body>
</html>
"#,
        name = escape(name),
        style = include_str!("style.css"),
        facts = joined(facts, ""),
        table = table(&summary.table),
        version = env!("CARGO_PKG_VERSION"),
    )
}

fn table(table: &Table) -> String {
    let cell = |tag: &str, column: usize, text: &str| {
        let class = if column < table.labels { "word" } else { "figure" };
        let (heading, text) = (table.headings[column], escape(text));
        format!(r#"<{tag} class="{class}" data-heading="{heading}">{text}</{tag}>"#)
    };
    let head = table.headings.iter().enumerate().map(|(j, text)| cell("th", j, text));
    // Rows that start alike, such as those of one rank, form a group.
    let groups = table.rows.chunk_by(|a, b| a[0] == b[0]).map(|rows| {
        let rows = rows.iter().map(|row| {
            let cells = row.iter().enumerate().map(|(j, text)| cell("td", j, text));
            format!("<tr>{}</tr>\n", joined(cells, ""))
        });
        format!("<tbody>{}</tbody>", joined(rows, ""))
    });
    let (head, body) = (joined(head, ""), joined(groups, ""));
    // On a narrow page, each row of a table of inputs becomes a card.
    let class = if table.labels == 1 { "cards" } else { "ranking" };
    format!(
        r#"<div class="scroll">
<table class="{class}"><thead><tr>{head}</tr></thead>{body}</table></div>"#
    )
}

/// A part of the page, with a tensor's shape beside its heading.
pub(crate) fn section(heading: &str, shape: &[usize], body: &str) -> String {
    let (heading, shape) = (escape(heading), joined(shape, "×"));
    format!(
        "<section>\n<h2>{heading} <span class=\"note\">{shape}</span></h2>\n{body}\n</section>\n"
    )
}

/// Up to two figures side by side.
pub(crate) fn beside(figures: &[String]) -> String {
    format!(r#"<div class="below">{}</div>"#, figures.concat())
}

/// A picture and two charts under a heading.
pub(crate) fn card(heading: &str, figures: &[String]) -> String {
    format!(
        r#"<h3 class="card">{}</h3><div class="three">{}</div>"#,
        escape(heading),
        figures.concat()
    )
}

pub(crate) fn indices(lateral: &[usize], horizontal: &[usize]) -> String {
    let lists = [("Lateral", "columns", lateral), ("Horizontal", "rows", horizontal)];
    let lists = lists.map(|(axis, lines, indices)| {
        let (class, indices) = (axis.to_lowercase(), joined(indices, " "));
        format!(
            r#"<h3><i class="key {class}"></i>{axis} slices
<span class="note">{lines}, in the order chosen</span></h3>
<p class="indices">{indices}</p>"#
        )
    });
    format!("<div>{}</div>", joined(lists, "\n"))
}
