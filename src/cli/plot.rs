//! A polynomial over its domain, as SVG. Values are exact until each axis has been scaled by a power of ten.

use soscert::rug::Rational;
use soscert::{Claim, Polynomial, Relation, Verified, Width};

use super::context::Context;
use super::number::{decade, decimal, middle, power_of_ten};
use super::output::Failure;

/// A place on the axis, and what it is.
pub type Mark = (Rational, &'static str);

const SAMPLES: u32 = 512;
/// The left, right, top and bottom of the drawing area in an 800 by 500 picture.
const FRAME: [f64; 4] = [90.0, 770.0, 70.0, 420.0];
const COLOURS: [&str; 4] = ["#d55e00", "#009e73", "#cc79a7", "#e69f00"];
/// Up to this degree the critical points are computed, and not only sampled.
const EXACT_DEGREE: u32 = 300;

/// The place of a counterexample in one variable.
pub fn counterexample(found: &Verified, name: &'static str) -> Vec<Mark> {
    let between = || {
        let ends = serde_json::json!(found.certificate())["proof"]["between"].clone();
        let end = |i: usize| ends[i].as_str()?.parse::<Rational>().ok();
        let (low, high) = (end(0)?, end(1)?);
        let polynomial = serde_json::json!(found.certificate())["proof"]["polynomial"].as_str()?.parse().ok()?;
        let roots = soscert::real_roots(&polynomial, &Width::Digits(30), &soscert::Options::default()).ok()?;
        roots.iter().map(|root| middle(&root.interval)).find(|x| low <= *x && *x <= high)
    };
    found
        .certificate()
        .point()
        .map_or_else(between, |point| point.first().cloned())
        .map(|x| (x, name))
        .into_iter()
        .collect()
}

/// Maps an exact range to pixels.
struct Axis {
    low: Rational,
    span: Rational,
    pixels: [f64; 2],
}

impl Axis {
    fn pixel(&self, value: &Rational) -> f64 {
        let share = (Rational::from(value - &self.low) / &self.span).to_f64().clamp(-10.0, 11.0);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// Round values and their labels. Where they share many digits, the labels are offsets from the first.
    fn ticks(&self) -> (Vec<(f64, String)>, Option<String>) {
        let unit = power_of_ten(decade(&self.span) - 1);
        let step = [1u32, 2, 5, 10, 20]
            .map(|k| unit.clone() * k)
            .into_iter()
            .find(|step| step.clone() * 8u32 >= self.span)
            .unwrap_or(unit);
        let first = (self.low.clone() / &step).ceil() * &step;
        let shared = if first.is_zero() { 0 } else { decade(&first) - decade(&step) };
        let origin = if shared > 4 { first.clone() } else { Rational::new() };
        let values = (0..)
            .map(|k: u32| step.clone() * k + &first)
            .take_while(|value| Rational::from(value - &self.low) <= self.span);
        let ticks = values.map(|value| (self.pixel(&value), decimal(&(value - &origin), 7))).collect();
        (ticks, (shared > 4).then(|| decimal(&origin, shared as u32 + 2)))
    }
}

struct Picture<'a> {
    p: Polynomial,
    assumptions: Vec<(Polynomial, Relation)>,
    context: &'a Context,
}

impl Picture<'_> {
    fn roots(&self, p: &Polynomial) -> Result<Vec<Rational>, Failure> {
        let roots = if p.degree() == 0 {
            Vec::new()
        } else {
            soscert::real_roots(p, &Width::Digits(40), &self.context.options)?
        };
        Ok(roots.iter().map(|root| middle(&root.interval)).collect())
    }

    fn value(&self, x: &Rational) -> Rational {
        self.p.evaluate(std::slice::from_ref(x)).unwrap_or_default()
    }

    /// Whether the inequalities hold, taken as closed.
    fn allows(&self, x: &Rational) -> bool {
        self.assumptions.iter().all(|(p, relation)| {
            *relation == Relation::Zero || p.evaluate(std::slice::from_ref(x)).is_ok_and(|value| value >= 0)
        })
    }
}

pub fn draw(claim: &Claim, mut marks: Vec<Mark>, context: &Context) -> Result<String, Failure> {
    let [variable] = claim.variables() else { return Err(Failure::usage("--plot needs a claim in one variable")) };
    let picture = Picture { p: claim.polynomial(), assumptions: claim.assumptions(), context };
    let (mut ends, mut zeros) = (Vec::new(), Vec::new());
    for (p, relation) in &picture.assumptions {
        if *relation == Relation::Zero { &mut zeros } else { &mut ends }.extend(picture.roots(p)?);
    }
    let mut critical = if picture.p.degree() <= EXACT_DEGREE {
        picture.roots(&picture.p.derivative(variable))?
    } else {
        vec![(-1).into(), 1.into()]
    };
    critical.retain(|x| picture.allows(x));
    marks.extend(zeros.iter().map(|x| (x.clone(), "root of f")));

    // The range holds every feature, with room on each side on which the domain goes on.
    let features: Vec<_> = ends.iter().chain(&critical).chain(marks.iter().map(|mark| &mark.0)).cloned().collect();
    let (first, last) =
        (features.iter().min().cloned().unwrap_or_default(), features.iter().max().cloned().unwrap_or_default());
    let room = if first == last { first.clone().abs().max(1.into()) } else { Rational::from(&last - &first) / 4u32 };
    let [low, high] = [(first.clone() - &room, &first), (last.clone() + &room, &last)]
        .map(|(wide, end)| if picture.allows(&wide) || first == last { wide } else { end.clone() });
    let horizontal = Axis { span: high - &low, low, pixels: [FRAME[0], FRAME[1]] };
    let step = horizontal.span.clone() / SAMPLES;
    let short = |x: Rational| {
        soscert::rug::Float::with_val(20 + 4 * (decade(&(x.clone().abs() + &step)) - decade(&step)) as u32, &x)
            .to_rational()
            .unwrap_or(x)
    };
    let mut points: Vec<_> = (1..SAMPLES).map(|k| short(step.clone() * k + &horizontal.low)).chain(features).collect();
    points.sort();
    let curve: Vec<_> = points.into_iter().map(|x| (picture.value(&x), x)).collect();

    let lowest = curve.iter().filter(|(_, x)| picture.allows(x) && (zeros.is_empty() || zeros.contains(x))).min();
    if let Some((_, x)) = lowest.filter(|(_, x)| {
        (first <= *x && *x <= last || picture.p.degree() > EXACT_DEGREE)
            && !marks.iter().any(|mark| mark.1.ends_with("imum"))
    }) {
        marks.push((x.clone(), "minimum"));
    }
    let vertical =
        value_axis(curve.iter().filter(|(_, x)| first == last || first <= *x && *x <= last).map(|point| &point.0));
    Ok(svg(claim, &picture, [&horizontal, &vertical], &curve, &marks))
}

/// A range for the values, which takes in zero when that is near.
fn value_axis<'a>(values: impl Iterator<Item = &'a Rational> + Clone) -> Axis {
    let (mut least, mut most) =
        (values.clone().min().cloned().unwrap_or_default(), values.max().cloned().unwrap_or_default());
    if least.clone().abs().min(most.clone().abs()) <= Rational::from(&most - &least) * 20u32 || least == most {
        (least, most) = (least.min(Rational::new()), most.max(Rational::new()));
    }
    let span = if least == most { Rational::from(1) } else { most - &least };
    Axis { low: least - span.clone() / 10u32, span: span * 13u32 / 10u32, pixels: [FRAME[3], FRAME[2]] }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn svg(
    claim: &Claim,
    picture: &Picture<'_>,
    [horizontal, vertical]: [&Axis; 2],
    curve: &[(Rational, Rational)],
    marks: &[Mark],
) -> String {
    let [left, right, top, bottom] = FRAME;
    let (width, height, variable) = (right - left, bottom - top, &claim.variables()[0]);
    let mut out = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 500" width="800" height="500" font-family="sans-serif" font-size="13">"#,
    );
    let mut add = |element: std::fmt::Arguments<'_>| out.extend(["\n", &element.to_string()]);
    add(format_args!(
        r#"<rect width="800" height="500" fill="white"/><clipPath id="frame"><rect x="{left}" y="{top}" width="{width}" height="{height}"/></clipPath>"#
    ));
    let statement: Vec<_> = claim.to_string().chars().collect();
    let title = if statement.len() > 90 {
        format!("{} ... {}", String::from_iter(&statement[..40]), String::from_iter(&statement[statement.len() - 45..]))
    } else {
        String::from_iter(statement)
    };
    add(format_args!(r#"<text x="400" y="28" text-anchor="middle" font-size="14">{}</text>"#, escaped(&title)));
    for run in
        curve.chunk_by(|a, b| picture.allows(&a.1) == picture.allows(&b.1)).filter(|run| !picture.allows(&run[0].1))
    {
        let (start, end) = (horizontal.pixel(&run[0].1), horizontal.pixel(&run[run.len() - 1].1));
        add(format_args!(
            r##"<rect x="{start:.1}" y="{top}" width="{:.1}" height="{height}" fill="#eee"/>"##,
            end - start
        ));
    }
    let ((columns, x_origin), (rows, y_origin)) = (horizontal.ticks(), vertical.ticks());
    for (x, label) in columns {
        add(format_args!(
            r##"<path d="M{x:.1} {top}V{bottom}" stroke="#ddd"/><text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"##,
            bottom + 18.0
        ));
    }
    for (y, label) in rows {
        let colour = if label == "0" && y_origin.is_none() { "#555" } else { "#ddd" };
        add(format_args!(
            r#"<path d="M{left} {y:.1}H{right}" stroke="{colour}"/><text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
            left - 6.0,
            y + 4.0
        ));
    }
    let name = |base: &str, origin: Option<String>| origin.map_or(base.into(), |origin| format!("{base} - ({origin})"));
    add(format_args!(
        r#"<text x="{right}" y="{}" text-anchor="end">{}</text>"#,
        bottom + 38.0,
        name(variable, x_origin)
    ));
    add(format_args!(r#"<text x="{left}" y="{}">{}</text>"#, top - 10.0, name(&format!("p({variable})"), y_origin)));
    let path: String =
        curve.iter().map(|(y, x)| format!("{:.1},{:.1} ", horizontal.pixel(x), vertical.pixel(y))).collect();
    add(format_args!(r##"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="none" stroke="#555"/>"##));
    add(format_args!(
        r##"<polyline points="{path}" fill="none" stroke="#0072b2" stroke-width="2" clip-path="url(#frame)"/>"##
    ));
    let mut legend = left;
    for ((kind, colour), radius) in marks.chunk_by(|a, b| a.1 == b.1).zip(COLOURS).zip([6.5, 5.0, 3.5, 2.5]) {
        for (x, _) in kind {
            add(format_args!(
                r#"<circle cx="{:.1}" cy="{:.1}" r="{radius}" fill="{colour}"/>"#,
                horizontal.pixel(x),
                vertical.pixel(&picture.value(x))
            ));
        }
        let label = match kind {
            [(x, name)] => format!("{name}: p({}) = {}", decimal(x, 5), decimal(&picture.value(x), 3)),
            _ => kind[0].1.into(),
        };
        add(format_args!(
            r#"<circle cx="{legend}" cy="478" r="{radius}" fill="{colour}"/><text x="{}" y="482">{label}</text>"#,
            legend + 11.0
        ));
        legend += 7.0 * label.len() as f64 + 36.0;
    }
    out + "\n</svg>"
}
