//! The four pictures of an input: itself, its approximation, the error, and the chosen slices.

use tubal_cur::Cur;
use tubal_io::ArrayInfo;
use tubal_tensor_core::{Real, Scalar, Shape, Tensor};

use super::raster;
use crate::failure::Outcome;
use crate::output::table::{joined, short_figure};

/// Pictures are stretched to stay within these proportions.
const MOST_OBLONG: f64 = 2.0;
/// Up to this many entries along a side, they are drawn as crisp squares.
const CRISP_UP_TO: usize = 200;
/// The share of an error map below the top of its scale, so that a few outliers hide nothing.
const WITHIN_SCALE: f64 = 0.995;

/// The frontal slices that stand for a tensor, and the values of black and white.
struct Window {
    first: usize,
    channels: usize,
    range: [f64; 2],
    /// Whether an entry is shown by its modulus rather than its real part.
    by_modulus: bool,
    caption: String,
}

impl Window {
    /// An image's middle frame, or else the frontal slice of the largest norm.
    fn new<T: Scalar>(info: &ArrayInfo, x: &Tensor<T>) -> Self {
        let n3 = x.shape()[2];
        if let Some(format) = info.pixel_format() {
            let (channels, range) = (format.channels(), [0.0, format.depth().peak()]);
            let (frames, frame) = (n3 / channels, n3 / channels / 2);
            let caption = format!("frame {} of {frames}", frame + 1);
            let caption = if frames > 1 { caption } else { String::new() };
            return Self { first: frame * channels, channels, range, by_modulus: false, caption };
        }
        let norms = (0..n3).rev().map(|k| (k, x.frontal(k).norm().as_f64()));
        let first = norms.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(k, _)| k);
        let by_modulus = info.is_complex();
        let caption =
            format!("{}frontal slice {first}", if by_modulus { "modulus of " } else { "" });
        let window = Self { first, channels: 1, range: [0.0; 2], by_modulus, caption };
        let values = x.frontal(first).iter().map(|&entry| window.value(entry));
        let range = values.fold([f64::MAX, f64::MIN], |[low, high], v| [low.min(v), high.max(v)]);
        Self { range, ..window }
    }

    fn value<T: Scalar>(&self, entry: T) -> f64 {
        if self.by_modulus { entry.modulus() } else { entry.re() }.as_f64()
    }

    fn picture<T: Scalar>(&self, x: &Tensor<T>) -> Outcome<String> {
        let [rows, columns, _] = x.shape();
        let entry = |i, j, k| self.value(x[[i, j, self.first + k]]);
        raster::levels(&raster::shrink([rows, columns, self.channels], entry)?, self.range)
    }
}

pub(super) fn panels<T: Scalar>(
    place: usize,
    info: &ArrayInfo,
    x: &Tensor<T>,
    approximation: &Tensor<T>,
    cur: &Cur<T>,
) -> Outcome<String> {
    let (window, shape @ [rows, columns, _]) = (Window::new(info, x), x.shape());
    let image = |id: &str, url: String| {
        format!(
            r#"<image id="{id}{place}" width="{columns}" height="{rows}"
 preserveAspectRatio="none" href="{url}"/>"#
        )
    };
    let greys = match info.pixel_format() {
        Some(_) => String::new(),
        None => scale("#000, #fff", window.range.map(short_figure)),
    };
    let (map, top, is_clipped) = error_map(x, approximation)?;
    let colours = joined((0..=8).map(|at| format!("#{:x}", raster::colour(at as f64 / 8.0))), ", ");
    let top_label = format!("{}{}", if is_clipped { "≥ " } else { "" }, short_figure(top));
    let heat = scale(&colours, ["0".into(), top_label]);
    let chosen = format!(r##"<use href="#input{place}" opacity="0.45"/>{}"##, marks(cur));
    let keys =
        r#"<i class="key lateral"></i>lateral&emsp;<i class="key horizontal"></i>horizontal"#;
    let rebuilt = image("approximation", window.picture(approximation)?);
    let panels = [
        ("Input", window.caption.as_str(), image("input", window.picture(x)?), greys.as_str()),
        ("Approximation", &window.caption, rebuilt, &greys),
        ("Error", "RMS of each tube", image("error", raster::heat(&map, top)?), &heat),
        ("Chosen slices", keys, chosen, ""),
    ];
    let panels = panels.map(|(title, note, content, scale)| {
        let (svg, note) = (frame(shape, title), format!(r#"<div class="note">{note}</div>"#));
        format!(
            "<figure><figcaption>{title}</figcaption>{svg}{content}</svg>{scale}{note}</figure>"
        )
    });
    let is_stretched = proportions(shape) != columns as f64 / rows as f64;
    let note =
        if is_stretched { r#"<p class="note">The pictures are stretched to fit.</p>"# } else { "" };
    Ok(format!(r#"<div class="panels">{}</div>{note}"#, joined(panels, "\n")))
}

fn proportions([rows, columns, _]: Shape) -> f64 {
    (columns as f64 / rows as f64).clamp(1.0 / MOST_OBLONG, MOST_OBLONG)
}

/// Opens a drawing in which each entry is a unit square.
fn frame(shape @ [rows, columns, _]: Shape, title: &str) -> String {
    let class = if rows.min(columns) <= CRISP_UP_TO { "picture crisp" } else { "picture" };
    format!(
        r#"<svg class="{class}" role="img" aria-label="{title}" viewBox="0 0 {columns} {rows}"
 preserveAspectRatio="none" style="aspect-ratio: {:.4}">"#,
        proportions(shape)
    )
}

fn scale(colours: &str, [low, high]: [String; 2]) -> String {
    if low == high {
        return format!(r#"<div class="scale">{low} throughout</div>"#);
    }
    format!(
        r#"<div class="scale">{low}
<i style="background: linear-gradient(to right, {colours})"></i>{high}</div>"#
    )
}

/// A line through the middle of each chosen slice. Lines keep their width however many slices
/// there are, so that one among a million still shows.
fn marks<T: Scalar>(cur: &Cur<T>) -> String {
    let [rows, columns, _] = cur.shape();
    let lateral = joined(cur.lateral().iter().map(|j| format!("M{j}.5 0v{rows}")), "");
    let horizontal = joined(cur.horizontal().iter().map(|i| format!("M0 {i}.5h{columns}")), "");
    let width = |count: usize| (50.0 / count as f64).clamp(0.5, 2.5);
    let paths = [("lateral", lateral, cur.lateral()), ("horizontal", horizontal, cur.horizontal())];
    let paths = paths.map(|(class, path, indices)| {
        format!(
            r#"<path class="{class}" style="--width: {:.2}px" d="{path}"/>"#,
            width(indices.len())
        )
    });
    paths.concat()
}

/// The root mean square error of each pixel's tubes, the top of its scale, and whether any lies
/// above that.
fn error_map<T: Scalar>(
    x: &Tensor<T>,
    approximation: &Tensor<T>,
) -> Outcome<(Tensor<f64>, f64, bool)> {
    let [rows, columns, n3] = x.shape();
    // In units of the largest entry, squares neither overflow nor vanish.
    let unit = x.norm_max().as_f64().max(f64::MIN_POSITIVE);
    let mut squares = vec![0.0; rows * columns];
    for (at, (&exact, &near)) in x.iter().zip(approximation.iter()).enumerate() {
        squares[at % (rows * columns)] += ((exact - near).modulus().as_f64() / unit).powi(2);
    }
    let map = raster::shrink([rows, columns, 1], |i, j, _| squares[i + j * rows] / n3 as f64)?;
    let map = map.map(|square| square.sqrt() * unit);
    let mut sorted = map.as_slice().to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let (most, usual) =
        (sorted[sorted.len() - 1], sorted[(sorted.len() as f64 * WITHIN_SCALE) as usize]);
    let top = if usual > 0.0 { usual } else { most };
    Ok((map, top, top < most))
}
