//! The names of the built-in routines, and when a call means one.

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::names::{fold, one_slip_apart};
use cobegin_runtime::routines::RealFunction;
use cobegin_runtime::types::Type;

use super::Checker;
use super::scope::Wanted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Procedure(Procedure),
    Function(Function),
    Operation(Operation),
    Message(Message),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Procedure {
    Write,
    WriteLine,
    Print,
    WriteStream,
    Read,
    ReadLine,
    Sleep,
    Swap,
    Increment,
    Decrement,
    Assert,
    Critical,
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Random,
    Abs,
    Min,
    Max,
    Square,
    Real(RealFunction),
    Ord,
    Chr,
    Odd,
    TestAndSet,
    Keyboard,
    ReadStream,
    StreamEnded,
    TestTransfer,
}

/// On a semaphore or a condition, as a method or with it as the first argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Wait,
    Signal,
    SignalAll,
    Initialise,
    Empty,
    Queue,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Message {
    Send,
    SendSynchronously,
    Receive,
    StartSend,
    StartReceive,
    WaitTransfer,
}

/// Each with its folded names, of which the first is canonical.
const ALL: &[(Builtin, &[&str])] = {
    use Builtin::{Function as F, Message as M, Operation as O, Procedure as P};
    &[
        (P(Procedure::Write), &["write"]),
        (P(Procedure::WriteLine), &["writeln"]),
        (P(Procedure::Print), &["print", "imprime"]),
        (P(Procedure::WriteStream), &["escribir"]),
        (P(Procedure::Read), &["read"]),
        (P(Procedure::ReadLine), &["readln"]),
        (P(Procedure::Sleep), &["sleep", "sleep_for"]),
        (P(Procedure::Swap), &["swap"]),
        (P(Procedure::Increment), &["inc"]),
        (P(Procedure::Decrement), &["dec"]),
        (P(Procedure::Assert), &["assert"]),
        (P(Procedure::Critical), &["critical_section", "seccion_critica"]),
        (P(Procedure::Remainder), &["remainder_section", "seccion_residual"]),
        (F(Function::Random), &["random", "aleatorio"]),
        (F(Function::Abs), &["abs"]),
        (F(Function::Min), &["min"]),
        (F(Function::Max), &["max"]),
        (F(Function::Square), &["sqr"]),
        (F(Function::Real(RealFunction::Sqrt)), &["sqrt"]),
        (F(Function::Real(RealFunction::Sin)), &["sin"]),
        (F(Function::Real(RealFunction::Cos)), &["cos"]),
        (F(Function::Real(RealFunction::Exp)), &["exp"]),
        (F(Function::Real(RealFunction::Ln)), &["ln"]),
        (F(Function::Real(RealFunction::Trunc)), &["trunc"]),
        (F(Function::Real(RealFunction::Round)), &["round"]),
        (F(Function::Ord), &["ord"]),
        (F(Function::Chr), &["chr"]),
        (F(Function::Odd), &["odd"]),
        (F(Function::TestAndSet), &["test_and_set", "tas", "testandset", "leerasignar"]),
        (F(Function::Keyboard), &["leer_teclado"]),
        (F(Function::ReadStream), &["leer"]),
        (F(Function::StreamEnded), &["fin"]),
        (F(Function::TestTransfer), &["test_send"]),
        (F(Function::TestTransfer), &["test_recv"]),
        (O(Operation::Wait), &["wait", "sem_wait", "waitc", "p", "espera", "delay"]),
        (O(Operation::Signal), &["signal", "sem_signal", "signalc", "sem_post", "v", "senal", "resume", "notify"]),
        (O(Operation::SignalAll), &["signal_all", "notify_all", "signalall", "notifyall"]),
        (O(Operation::Initialise), &["sem_init", "initial", "inicializar"]),
        (O(Operation::Empty), &["empty"]),
        (O(Operation::Queue), &["queue"]),
        (M(Message::Send), &["send"]),
        (M(Message::SendSynchronously), &["s_send"]),
        (M(Message::Receive), &["receive"]),
        (M(Message::StartSend), &["i_send"]),
        (M(Message::StartReceive), &["i_receive"]),
        (M(Message::WaitTransfer), &["wait_send"]),
        (M(Message::WaitTransfer), &["wait_recv"]),
    ]
};

/// A built-in routine and its canonical name.
pub fn named(name: &str) -> Option<(Builtin, &'static str)> {
    let key = fold(name);
    ALL.iter().find(|(_, names)| names.contains(&&*key)).map(|(builtin, names)| (*builtin, names[0]))
}

pub fn nearly_built_in(name: &str) -> Option<String> {
    nearly_in(name, ALL.iter().flat_map(|(_, names)| names.iter().copied()))
}

pub fn nearly_in<'n>(name: &str, mut known: impl Iterator<Item = &'n str>) -> Option<String> {
    let key = fold(name);
    known.find(|other| key.len() > 2 && one_slip_apart(&key, other)).map(String::from)
}

impl Checker<'_> {
    pub(super) fn respell(&mut self, name: &Name, canonical: &str) {
        if name.text != canonical {
            self.out.spellings.insert(name.span, canonical.into());
        }
    }

    pub(super) fn is_callable_without_brackets(&self, name: &Name) -> bool {
        matches!(named(&name.text), Some((Builtin::Function(Function::Keyboard), _)))
            || self.owners(name, Wanted::Callable).iter().any(|it| self.owners(name, Wanted::Value).contains(it))
    }

    pub(super) fn is_undeclared(&self, written: &ast::Expr) -> bool {
        written.as_name().is_some_and(|name| {
            let is_defined = self.settings.defines.iter().any(|(given, _)| fold(given) == fold(&name.text));
            !is_defined && self.peek(&name.text, Wanted::Value).is_empty()
        })
    }

    pub(super) fn is_synchronising(&mut self, written: &ast::Expr) -> bool {
        self.type_of(written).filter(|&ty| self.monitor_within(ty).is_none()).is_some_and(|ty| {
            self.out
                .program
                .types
                .contains(ty, &|it| matches!(it, Type::Semaphore { .. } | Type::Condition | Type::Handle))
        })
    }

    /// Many built-in names are also what exercises call their activities: `Read()`, `espera()`, `P(3)`. Such a call
    /// is built in only if its arguments say so.
    pub(super) fn builtin_called(&mut self, name: &Name, arguments: &[ast::Expr]) -> Option<(Builtin, &'static str)> {
        let (builtin, canonical) = named(&name.text)?;
        let undeclared_first = arguments.first().is_some_and(|first| self.is_undeclared(first));
        let applies = match builtin {
            Builtin::Procedure(Procedure::WriteStream) => undeclared_first && arguments.len() == 2,
            Builtin::Function(Function::ReadStream | Function::StreamEnded) => undeclared_first && arguments.len() == 1,
            Builtin::Procedure(Procedure::WriteLine | Procedure::ReadLine | Procedure::Print | Procedure::Assert)
            | Builtin::Procedure(Procedure::Critical | Procedure::Remainder)
            | Builtin::Function(Function::Keyboard | Function::Random | Function::TestAndSet) => true,
            Builtin::Operation(_) => {
                let key = fold(&name.text);
                let unmistakable = key.starts_with("sem_") || key.starts_with("wait") || key.starts_with("signal");
                match arguments.first() {
                    Some(first) => unmistakable || self.is_synchronising(first) || undeclared_first && key.len() == 1,
                    None => key.starts_with("sem_") || unmistakable && self.here.monitor.is_some(),
                }
            }
            _ => !arguments.is_empty(),
        };
        applies.then_some((builtin, canonical))
    }
}
