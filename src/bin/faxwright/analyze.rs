//! `faxwright analyze`.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use faxwright::analysis::{self, Analysis, CodedRun, Comparison, Line, Plot};
use faxwright::codec::Coding;
use faxwright::station::documents::{self, ComposeOptions, InputPage, Pages};
use faxwright::{Colour, Page};
use serde_json::{Map, Value, json};

use crate::failure::Failure;
use crate::flags::call::speeds;
use crate::flags::compose::ShapeFlags;
use crate::flags::documents::{StreamFlags, warn_about};
use crate::report;
use crate::terminal::{self, say, say_json};

const EXAMPLES: &str = "Examples:
  faxwright analyze letter.pdf --plot letter.svg
  faxwright analyze fax.tif --compare
  faxwright analyze fax.tif --pages 2 --row 300";

/// Show how well the pages compress, how long they take to send, and why
///
/// Pages are analysed at their own size. With --resolution, --mode photo or
/// --threshold they are first fitted as send would fit them.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A fax, a picture, a PDF or text; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Also draw the run lengths, their code lengths and the bits per row
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Show only this row of the first page, as runs and code words; the top row is 1
    #[arg(long, value_name = "N", conflicts_with = "plot")]
    row: Option<NonZeroU32>,

    /// Also code each page by Shannon-Fano, Huffman, arithmetic coding, PPM, LZ77 and LZ78
    #[arg(long, conflicts_with = "row")]
    compare: bool,

    /// Report as JSON
    #[arg(long)]
    json: bool,

    /// Estimate the times without error correction, and so without MMR and JBIG
    #[arg(long, env = "FAXWRIGHT_NO_ECM", value_parser = BoolishValueParser::new())]
    no_ecm: bool,

    /// Estimate the times at this speed
    #[arg(long, value_name = "BPS", env = "FAXWRIGHT_MAX_SPEED", default_value = "14400")]
    #[arg(value_parser = speeds())]
    max_speed: NonZeroU32,

    #[command(flatten)]
    stream: StreamFlags,

    #[command(flatten)]
    shape: ShapeFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let plot_is_the_output = args.plot.as_deref() == Some(Path::new("-"));
    args.plot.iter().try_for_each(|plot| report::check_json(args.json, plot))?;
    let (read, shape) = (args.stream.options(), args.shape.options());
    let pages = if shape == ComposeOptions::default() {
        Pages::stored(&args.inputs, &read)?
    } else {
        Pages::for_fax(&args.inputs, &read, &shape)?
    };
    let mut line = Line::default();
    (line.speed, line.ecm) = (args.max_speed, !args.no_ecm);
    let names: Vec<_> = args.inputs.iter().map(|path| path.to_string_lossy()).collect();
    let mut plot = args.plot.as_ref().map(|path| (path, Plot::new(&names.join(", "))));
    let mut total: Option<Analysis> = None;
    let mut all_compared = args.compare.then(Comparison::default);
    let mut reports = Vec::new();
    let count = pages.len();
    for input in pages {
        let input = input?;
        warn_about(&input);
        if let Some(row) = args.row {
            return show_row(&input, row.get(), args.json);
        }
        if let Some((_, plot)) = &mut plot {
            plot.add(&input.page);
        }
        if plot_is_the_output {
            continue;
        }
        let too_large = |error| {
            Failure::new(format_args!("{}: {error}", input.origin))
                .with_hint(Some("add --resolution fine to see it as it would be sent"))
        };
        let analysis = Analysis::of(&input.page, line).map_err(too_large)?;
        let compared =
            args.compare.then(|| Comparison::of(&input.page)).transpose().map_err(too_large)?;
        all_compared.iter_mut().zip(&compared).for_each(|(all, page)| all.add(page));
        if args.json {
            reports.push(page_json(&input, figures_json(&analysis, compared)));
        } else {
            show_heading(&input)?;
            show_tables(&analysis, compared, count == 1)?;
        }
        match &mut total {
            Some(total) => total.add(&analysis),
            None => total = Some(analysis),
        }
    }
    if let Some((path, plot)) = plot {
        documents::save(path, plot.to_string().as_bytes(), &args.inputs)?;
    }
    let Some(total) = total else { return Ok(()) };
    if args.json {
        let mut total_json = figures_json(&total, all_compared);
        total_json["call_seconds"] = seconds_json(|coding| total.call_seconds(coding));
        let line = json!({"speed": line.speed, "ecm": line.ecm});
        return say_json(&json!({"pages": reports, "total": total_json, "line": line}));
    }
    if count > 1 {
        say(format_args!("All {count} pages"))?;
        show_tables(&total, all_compared, true)?;
    }
    show_line(line)
}

const COLOURS: [(Colour, &str); 2] = [(Colour::White, "white"), (Colour::Black, "black")];

/// Each compression's name, the fax coding that it is, and its size.
fn sizes(analysis: &Analysis) -> [(&'static str, Option<Coding>, u64); 8] {
    let bytes = analysis.bytes();
    [
        ("raw", None, bytes.raw),
        ("MH", Some(Coding::Mh), bytes.mh),
        ("MR", Some(Coding::Mr), bytes.mr),
        ("MMR", Some(Coding::Mmr), bytes.mmr),
        ("JBIG", Some(Coding::Jbig), bytes.jbig),
        ("PackBits", None, bytes.packbits),
        ("LZW", None, bytes.lzw),
        ("Deflate", None, bytes.deflate),
    ]
}

/// Each method's name, its key in JSON, and its size.
fn textbook_sizes(sizes: Comparison) -> [(&'static str, &'static str, u64); 8] {
    [
        ("Shannon-Fano", "shannon_fano", sizes.shannon_fano),
        ("Huffman", "huffman", sizes.huffman),
        ("arithmetic", "arithmetic", sizes.arithmetic),
        ("adaptive arithmetic", "adaptive_arithmetic", sizes.adaptive_arithmetic),
        ("PPM", "ppm", sizes.ppm),
        ("LZ77", "lz77", sizes.lz77),
        ("LZ78", "lz78", sizes.lz78),
        ("run lengths, LZ78", "lz78_rl", sizes.lz78_rl),
    ]
}

fn factor(analysis: &Analysis, bytes: u64) -> f64 {
    analysis.bytes().raw as f64 / bytes as f64
}

fn size_of(page: &Page) -> String {
    format!("{} x {} pixels, {}", page.width(), page.height(), page.resolution())
}

fn show_heading(InputPage { page, origin, .. }: &InputPage) -> Result<(), Failure> {
    if !faxwright::FAX_WIDTHS.contains(&page.width()) {
        terminal::warn(format_args!(
            "{origin} is not of a fax's width; add --resolution fine to see it as it would be sent"
        ));
    }
    say(format_args!("{origin}: {}", size_of(page)))
}

fn show_tables(
    analysis: &Analysis,
    compared: Option<Comparison>,
    is_whole_call: bool,
) -> Result<(), Failure> {
    let mut lines = vec![
        format!("{:>46}", "bits per run"),
        "                  runs   entropy        MH   Huffman  efficiency".into(),
    ];
    for (colour, name) in COLOURS {
        let runs = analysis.runs(colour);
        let bits = [runs.entropy, runs.mh_bits, runs.huffman_bits].map(|n| format!("{n:>10.2}"));
        let percent = 100.0 * runs.efficiency;
        lines.push(format!("  {name:<8}{:>12}{}{percent:>11.1}%", runs.runs, bits.concat()));
    }
    let last_heading = if is_whole_call { "  whole call" } else { "" };
    lines.extend(["".into(), format!("{:>22}    factor   line time{last_heading}", "bytes")]);
    for (name, coding, bytes) in sizes(analysis) {
        let mut line = format!("  {name:<8}{bytes:>12}{:>10.1}", factor(analysis, bytes));
        let page = coding.and_then(|coding| analysis.seconds(coding));
        let call =
            coding.and_then(|coding| analysis.call_seconds(coding)).filter(|_| is_whole_call);
        line.extend(page.into_iter().chain(call).map(|seconds| format!("{seconds:>10.1} s")));
        lines.push(line);
    }
    lines.push(String::new());
    if let Some(compared) = compared {
        lines.push(format!("{:>34}    factor     of MH", "bytes"));
        for (name, _, bytes) in textbook_sizes(compared) {
            let (factor, share) =
                (factor(analysis, bytes), bytes as f64 / analysis.bytes().mh as f64);
            lines.push(format!("  {name:<20}{bytes:>12}{factor:>10.1}{:>9.1}%", 100.0 * share));
        }
        lines.push(String::new());
    }
    let advice = analysis.advice();
    lines.extend(advice.iter().map(|advice| format!("  advice: {advice}")));
    lines.extend((!advice.is_empty()).then(String::new));
    lines.into_iter().try_for_each(say)
}

fn show_line(line: Line) -> Result<(), Failure> {
    let with = if line.ecm { "with" } else { "without" };
    say(format_args!(
        "Times are for a clean line at {} bit/s, {with} error correction.",
        line.speed
    ))
}

fn page_json(InputPage { page, origin, .. }: &InputPage, mut report: Value) -> Value {
    report["input"] = origin.path.to_string_lossy().into();
    report["page"] = origin.number.into();
    (report["width"], report["height"]) = (page.width().into(), page.height().into());
    report["resolution"] = report::resolution_json(page.resolution());
    report
}

fn figures_json(analysis: &Analysis, compared: Option<Comparison>) -> Value {
    let by_size = |figure: &dyn Fn(u64) -> Value| -> Map<_, _> {
        sizes(analysis)
            .map(|(name, _, bytes)| (name.to_lowercase(), figure(bytes)))
            .into_iter()
            .collect()
    };
    let mut report = json!({
        "bytes": by_size(&Value::from),
        "factor": by_size(&|bytes| factor(analysis, bytes).into()),
        "seconds": seconds_json(|coding| analysis.seconds(coding)),
        "advice": analysis.advice().iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    for (_, key, bytes) in compared.into_iter().flat_map(textbook_sizes) {
        report["compare"][key] = bytes.into();
    }
    for (colour, name) in COLOURS {
        let runs = analysis.runs(colour);
        report[name] = json!({
            "runs": runs.runs,
            "entropy": runs.entropy,
            "mh_bits": runs.mh_bits,
            "huffman_bits": runs.huffman_bits,
            "efficiency": runs.efficiency,
        });
    }
    report
}

fn seconds_json(seconds: impl Fn(Coding) -> Option<f64>) -> Value {
    let rounded = |coding| seconds(coding).map(report::seconds);
    let [mh, mr, mmr, jbig] = [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig].map(rounded);
    json!({"mh": mh, "mr": mr, "mmr": mmr, "jbig": jbig})
}

fn show_row(
    InputPage { page, origin, .. }: &InputPage,
    row: u32,
    json: bool,
) -> Result<(), Failure> {
    let Some(runs) = analysis::coded_runs(page, row - 1) else {
        return Err(Failure::new(format_args!("{origin} has no row {row}"))
            .with_hint(Some(format_args!("its rows go from 1 to {}", page.height()))));
    };
    let bits: u32 = runs.iter().map(CodedRun::bits).sum();
    let colour = |run: &CodedRun| COLOURS[usize::from(run.colour == Colour::Black)].1;
    if json {
        let run_json = |run: &CodedRun| {
            let words = run
                .words
                .iter()
                .map(|word| json!({"pixels": word.pixels(), "code": word.to_string()}));
            let words: Vec<_> = words.collect();
            json!({"start": run.start, "colour": colour(run), "length": run.length, "words": words})
        };
        let runs: Vec<_> = runs.iter().map(run_json).collect();
        return say_json(&json!({"page": origin.number, "row": row, "bits": bits, "runs": runs}));
    }
    say(format_args!(
        "{origin}, row {row}: {} pixels in {bits} bits of MH, without the EOL",
        page.width()
    ))?;
    say("  start  colour  length  code words (pixels)")?;
    runs.iter().try_for_each(|run| {
        let words: Vec<_> =
            run.words.iter().map(|word| format!("{word} ({})", word.pixels())).collect();
        say(format_args!(
            "{:>7}  {:<6}{:>8}  {}",
            run.start,
            colour(run),
            run.length,
            words.join(" ")
        ))
    })
}
