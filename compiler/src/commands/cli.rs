//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use cobegin_grammar::dialect::Dialect;
use cobegin_runtime::rules::monitor::Discipline;

use crate::check::Define;
use crate::clients::Client;

const EXAMPLES: &str = "\
Examples:
  cobegin run buffer.pas -D n=4          run it once
  cobegin race lost_update.pas           run it 1,000 times and count the outcomes
  cobegin verify peterson.pas            prove it right, or show how it fails
  cobegin peterson.pas                   the same
  cobegin grade exercise.pas answers/    verify each answer with the exercise
  cobegin prove outline.pas              check a Hoare triple and its proof
  cobegin rewrite g.txt --with fork      write a graph as a program
  cobegin time sort.pas --compare a,b    time sequential against concurrent

Exit status:
  0 fine   1 the program is at fault   2 it does not compile, or wrong usage   3 no answer within a limit";

/// Runs, races and verifies the pseudo-Pascal of concurrency courses
#[derive(Parser)]
#[command(name = "cobegin", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", num_args = 0..=1, require_equals = true, default_value = "auto", default_missing_value = "always")]
    pub color: ColorChoice,
    /// Put one JSON document on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report errors and warnings, and run nothing
    #[command(after_help = "Example:\n  cobegin check answer.pas --strict")]
    Check(Check),
    /// Compile in memory and run once on OS threads
    #[command(after_help = "Example:\n  cobegin run buffer.pas -D n=4 --yields")]
    #[cfg(feature = "native")]
    Run(Run),
    /// Make a native executable that needs no cobegin
    #[command(after_help = "Example:\n  cobegin build lost_update.pas --yields -o lost_update && ./lost_update")]
    #[cfg(feature = "native")]
    Build(Build),
    /// Run many times, and count the outcomes
    #[command(after_help = "Example:\n  cobegin race lost_update.pas --runs 10000 --html runs.html")]
    Race(Race),
    /// Show one run of `race` or `verify` again, step by step
    #[command(after_help = "Example:\n  cobegin replay lock.pas --schedule TOKEN")]
    Replay(Replay),
    /// Be the scheduler: choose who takes each step
    #[command(after_help = "Example:\n  cobegin step lock.pas")]
    Step(Step),
    /// Tell the playground's editor what to mark
    #[cfg(not(feature = "native"))]
    Assist(Program),
    /// Try every interleaving: prove the program right, or show the shortest way it fails
    #[command(after_help = "Examples:\n  cobegin verify peterson.pas\n  cobegin verify buffer.pas --signal all")]
    Verify(Verify),
    /// Verify many answers to one exercise
    #[command(after_help = "Example:\n  cobegin grade exercise.pas answers/ -D n=4 --csv > marks.csv")]
    #[cfg(feature = "native")]
    Grade(Grade),
    /// Check Hoare triples, proof outlines and monitor invariants, for all values
    #[command(after_help = "Example:\n  echo '{ ? } x := 2 * x + 1 { x > 6 }' | cobegin prove - --steps")]
    Prove(Prove),
    /// Time sequential against concurrent
    #[command(after_help = "Example:\n  cobegin time sort.pas --compare whole,halves -D n=2000,4000,8000")]
    #[cfg(feature = "native")]
    Time(Time),
    /// Draw the precedence graph of a program, or of a list of arrows, DOT or Mermaid
    #[command(after_help = "Example:\n  cobegin graph order.pas --format svg > order.svg")]
    Graph(Graph),
    /// Write a graph or a program with cobegin, fork and join, or semaphores
    #[command(
        after_help = "Examples:\n  echo 'A -> B, C -> D' | cobegin rewrite - --with fork\n  cobegin rewrite monitor.pas --with semaphores"
    )]
    Rewrite(Rewrite),
    /// Print the program in the canonical notation, to see how it was read
    #[command(after_help = "Example:\n  cobegin fmt pasted.pas")]
    Fmt(Fmt),
    /// Serve an editor, over standard input and output
    #[cfg(feature = "native")]
    Lsp(Lsp),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  cobegin completions bash > ~/.local/share/bash-completion/completions/cobegin")]
    #[cfg(feature = "native")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone)]
pub struct Program {
    /// The files that together form the program; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Of a document that holds several programs, take this one, counting from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub block: Option<u16>,
    /// Let this process wait for ever once all that are not servers have ended
    #[arg(long, value_name = "PROCESS")]
    pub server: Vec<String>,
    #[command(flatten)]
    pub meaning: Meaning,
}

#[derive(Args, Clone, Default)]
pub struct Additions {
    /// Add processes that repeat some statements for ever, as in "2: put(1); take()"; each has its number in `i`
    #[arg(long, value_name = "N: STATEMENTS")]
    pub client: Vec<Client>,
    /// Check that the calls of this procedure of a monitor are served in the order of their arrival
    #[arg(long, value_name = "M.P")]
    pub in_order: Vec<String>,
}

#[derive(Args)]
pub struct Limits {
    /// Give up after this many states [default for `grade`: 2000000]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub max_states: Option<u64>,
    /// Give up at this many megabytes [default: two thirds of what is free]
    #[arg(long, value_name = "MB", value_parser = positive)]
    pub max_memory: Option<u64>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The program's meaning")]
pub struct Meaning {
    /// The notation: course, andrews, c, baci or pascal-fc [default: what the files look like]
    #[arg(long, value_name = "NAME", value_parser = dialect)]
    pub dialect: Option<Dialect>,
    /// Give a constant its value
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = definition)]
    pub defines: Vec<Definition>,
    /// The signal discipline of every monitor: su (hoare), sc (mesa), ss or se (`verify` also takes all)
    #[arg(long, value_name = "DISCIPLINE", value_parser = signal)]
    pub signal: Option<Signal>,
    /// Whether semaphores queue their waiters [default: fifo]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    pub semaphores: Option<Semaphores>,
    /// Make undefined activities, functions and types errors, and refuse repairs and types by use
    #[arg(long)]
    pub strict: bool,
    /// Never take a comment as a section marker
    #[arg(long)]
    pub plain_comments: bool,
}

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    /// Several only for `time`.
    pub values: Vec<Define>,
    pub written: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    One(Discipline),
    All,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Semaphores {
    Fifo,
    Weak,
}

#[derive(Args)]
pub struct Check {
    /// Say of each assignment in concurrent code whether it may be taken as indivisible
    #[arg(long)]
    pub at_most_once: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Run {
    /// Yield at random before every step, so that races show
    #[arg(long)]
    pub yields: bool,
    /// The seed of `random` and of the yields
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Use one thread, each process running until it ends, blocks or spins
    #[arg(long)]
    pub sequential: bool,
    /// Stop after this many seconds, with status 3
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Build {
    /// Where to write it [default: the first file's name without its extension]
    #[arg(short, value_name = "EXE")]
    pub output: Option<PathBuf>,
    /// Yield at random before every step; each run draws a new seed, or takes COBEGIN_SEED
    #[arg(long)]
    pub yields: bool,
    /// Stop at an intermediate form; text goes to standard output unless -o is given
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Emit>,
    /// Make the object for another machine, such as aarch64-apple-darwin
    #[arg(long, value_name = "TRIPLE", requires = "emit")]
    pub target: Option<String>,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    Ir,
    Clif,
    Obj,
}

#[derive(Args)]
pub struct Page {
    /// Also write the report as one self-contained web page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct Race {
    /// How many runs
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = positive)]
    pub runs: u64,
    /// The same seed gives the same runs, except with --threads
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Cut each run after this many steps
    #[arg(long, value_name = "N", value_parser = positive)]
    pub steps: Option<u64>,
    /// Use OS threads with random yields; such runs cannot be replayed
    #[arg(long)]
    pub threads: bool,
    #[command(flatten)]
    pub additions: Additions,
    #[command(flatten)]
    pub page: Page,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Replay {
    /// The token that `race` or `verify` printed
    #[arg(long, value_name = "TOKEN")]
    pub schedule: String,
    #[command(flatten)]
    pub additions: Additions,
    #[command(flatten)]
    pub page: Page,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Step {
    /// Start where this run ends
    #[arg(long, value_name = "TOKEN")]
    pub schedule: Option<String>,
    /// Ask nothing, and only say whether it can still go wrong from there
    #[arg(long)]
    pub verify: bool,
    /// What the program reads
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    pub input: String,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub additions: Additions,
    #[command(flatten)]
    pub page: Page,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Verify {
    /// Make the printed text part of an outcome
    #[arg(long)]
    pub output: bool,
    /// Count the distinct sequences of steps
    #[arg(long)]
    pub interleavings: bool,
    /// Show the first interleavings as tables, and count them all [default: 50]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "50", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub list: Option<u16>,
    /// Store every state as it is, and try every move in each
    #[arg(long)]
    pub no_reductions: bool,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub additions: Additions,
    #[command(flatten)]
    pub page: Page,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Grade {
    /// The driver, and what must hold
    #[arg(value_hint = ValueHint::FilePath)]
    pub exercise: PathBuf,
    /// Files, or folders of them
    #[arg(required = true, value_name = "ANSWER", value_hint = ValueHint::AnyPath)]
    pub answers: Vec<PathBuf>,
    /// Print the table for a spreadsheet
    #[arg(long)]
    pub csv: bool,
    /// Also write a web page for each answer into this folder
    #[arg(long, value_name = "FOLDER")]
    pub html: Option<PathBuf>,
    /// Give up on an answer after this many seconds
    #[arg(long, value_name = "S", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    #[command(flatten)]
    pub limits: Limits,
    /// Let this process of the exercise wait for ever once all that are not servers have ended
    #[arg(long, value_name = "PROCESS")]
    pub server: Vec<String>,
    /// Check that the calls of this procedure of a monitor are served in the order of their arrival
    #[arg(long, value_name = "M.P")]
    pub in_order: Vec<String>,
    /// These three are for the child process that grades one answer.
    #[arg(long, hide = true)]
    pub only: Option<PathBuf>,
    #[arg(long, hide = true)]
    pub page: Option<PathBuf>,
    #[arg(long, hide = true, default_value_t = 1)]
    pub workers: usize,
    #[command(flatten)]
    pub meaning: Meaning,
}

#[derive(Args)]
pub struct Prove {
    /// The files with the triples or the monitors; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Of a document that holds several programs, take this one, counting from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub block: Option<u16>,
    /// Show each substitution and each implication
    #[arg(long)]
    pub steps: bool,
    /// Print the obligations for a solver, in place of the report
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Obligations>,
    /// Hand what stays unknown to an installed solver
    #[arg(long)]
    pub solver: Option<Solver>,
    #[command(flatten)]
    pub meaning: Meaning,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Obligations {
    Smt2,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Solver {
    Z3,
}

#[derive(Args)]
pub struct Time {
    /// Time these procedures, each after the main block has set the data up
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub compare: Vec<String>,
    /// How many timed runs in each mode
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = positive)]
    pub repeat: u64,
    /// Give up on a run after this many seconds [default: 60, or 3 if a process loops for ever]
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub page: Page,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Graph {
    /// How to draw it
    #[arg(long, default_value = "text")]
    pub format: GraphFormat,
    #[command(flatten)]
    pub source: GraphSource,
}

#[derive(Args)]
pub struct GraphSource {
    /// Take a sequence of assignments, and order only those that Bernstein's conditions order
    #[arg(long)]
    pub dependencies: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Rewrite {
    /// What the new program may use
    #[arg(long, value_name = "FORM")]
    pub with: With,
    #[command(flatten)]
    pub source: GraphSource,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum With {
    Cobegin,
    Fork,
    Conway,
    Semaphores,
    BinarySemaphores,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Text,
    Svg,
    Dot,
    Mermaid,
}

#[derive(Args)]
pub struct Fmt {
    /// Replace the files instead of printing
    #[arg(long)]
    pub write: bool,
    #[command(flatten)]
    pub program: Program,
}

#[derive(Args)]
pub struct Lsp {
    /// Accepted because editors pass it; there is no other transport
    #[arg(long, hide = true)]
    pub stdio: bool,
    #[command(flatten)]
    pub meaning: Meaning,
}

fn definition(text: &str) -> Result<Definition, String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, as in -D n=5")?;
    let name = cobegin_grammar::names::normalise(name.trim());
    if !name.starts_with(|it: char| it.is_alphabetic() || it == '_')
        || !name.chars().all(|it| it.is_alphanumeric() || "_-".contains(it))
    {
        return Err(format!("`{name}` is not a name"));
    }
    let is_list = value.split(',').all(|it| it.trim().parse::<f64>().is_ok());
    let values = if is_list { value.split(',').map(define).collect() } else { define(value).map(|value| vec![value]) };
    Ok(Definition { name, values: values?, written: text.into() })
}

fn define(text: &str) -> Result<Define, String> {
    let text = text.trim();
    let digits = text.trim_start_matches(['-', '+']);
    Ok(match text.to_lowercase().as_str() {
        "" => return Err("the value is missing".into()),
        "true" | "verdadero" => Define::Boolean(true),
        "false" | "falso" => Define::Boolean(false),
        _ if digits.bytes().all(|it| it.is_ascii_digit()) => {
            Define::Integer(text.parse().map_err(|_| format!("`{text}` is not a 64-bit integer"))?)
        }
        _ if digits.starts_with(|it: char| it.is_ascii_digit()) => Define::Real(
            text.parse().ok().filter(|it: &f64| it.is_finite()).ok_or(format!("`{text}` is not a number"))?,
        ),
        _ => Define::Text(text.trim_matches(['"', '\'']).into()),
    })
}

fn dialect(name: &str) -> Result<Dialect, String> {
    let found = Dialect::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
    found.ok_or_else(|| "the dialects are course, andrews, c, baci and pascal-fc".into())
}

fn signal(text: &str) -> Result<Signal, String> {
    let all = text.eq_ignore_ascii_case("all").then_some(Signal::All);
    Discipline::from_name(text)
        .map(Signal::One)
        .or(all)
        .ok_or_else(|| "the disciplines are su (or hoare), sc (or mesa), ss and se".into())
}

fn positive(text: &str) -> Result<u64, String> {
    text.parse()
        .ok()
        .filter(|number| (1..1 << 60).contains(number))
        .ok_or_else(|| "a whole number from 1 up is needed".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "a number of seconds above 0 is needed".into())
}
