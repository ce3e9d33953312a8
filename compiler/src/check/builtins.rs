//! The names of the built-in routines, and when a call means one.

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::names::{SYSTEM, fold};
use cobegin_grammar::vocabulary;
use cobegin_runtime::routines::RealFunction;
use cobegin_runtime::rules::rendezvous::Role;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::Type;

use super::Checker;
use super::scope::Wanted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Procedure(Procedure),
    Function(Function),
    Operation(Operation),
    Message(Message),
    Queue(QueueOperation),
    Rendezvous(Rendezvous),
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
    Continue,
    Exit,
    /// With no name after it.
    Join,
    Critical,
    Shared(Way),
    Remainder,
    AwaitAny,
    Requeue,
    RunError,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Random,
    SignedMod,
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
    Modify(Modifier),
    Conditional,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modifier {
    Assign,
    Add,
    /// Gives the former value.
    AddAfter,
    FetchAndAdd,
    CompareAndSwap,
}

/// As a method, or with the queue as the first argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QueueOperation {
    Push,
    Pop,
    Size,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rendezvous {
    Offer(Role),
    Arguments,
    Reply,
}

/// On a semaphore or a condition, as a method or with it as the first argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Wait,
    WeakWait,
    Signal,
    SignalAny,
    SignalAll,
    Initialise,
    Empty,
    Queue,
    MinRank,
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

/// A built-in routine and its canonical name.
pub fn named(name: &str) -> Option<(Builtin, &'static str)> {
    use Builtin::{Function as F, Message as M, Operation as O, Procedure as P};
    let canonical = vocabulary::routine_named(name.strip_prefix(SYSTEM).unwrap_or(name))?;
    let offer = |role: Role| Builtin::Rendezvous(Rendezvous::Offer(role));
    let builtin = match canonical {
        "write" => P(Procedure::Write),
        "writeln" => P(Procedure::WriteLine),
        "print" => P(Procedure::Print),
        "escribir" => P(Procedure::WriteStream),
        "read" => P(Procedure::Read),
        "readln" => P(Procedure::ReadLine),
        "sleep" => P(Procedure::Sleep),
        "swap" => P(Procedure::Swap),
        "inc" => P(Procedure::Increment),
        "dec" => P(Procedure::Decrement),
        "assert" => P(Procedure::Assert),
        "continue" => P(Procedure::Continue),
        "exit" => P(Procedure::Exit),
        "join" => P(Procedure::Join),
        "critical_section" => P(Procedure::Critical),
        "reading_section" => P(Procedure::Shared(Way::Reading)),
        "writing_section" => P(Procedure::Shared(Way::Writing)),
        "group_section" => P(Procedure::Shared(Way::InGroup)),
        "remainder_section" => P(Procedure::Remainder),
        "random" => F(Function::Random),
        "signed_mod" => F(Function::SignedMod),
        "abs" => F(Function::Abs),
        "min" => F(Function::Min),
        "max" => F(Function::Max),
        "sqr" => F(Function::Square),
        "sqrt" => F(Function::Real(RealFunction::Sqrt)),
        "sin" => F(Function::Real(RealFunction::Sin)),
        "cos" => F(Function::Real(RealFunction::Cos)),
        "exp" => F(Function::Real(RealFunction::Exp)),
        "ln" => F(Function::Real(RealFunction::Ln)),
        "trunc" => F(Function::Real(RealFunction::Trunc)),
        "round" => F(Function::Real(RealFunction::Round)),
        "ord" => F(Function::Ord),
        "chr" => F(Function::Chr),
        "odd" => F(Function::Odd),
        "test_and_set" => F(Function::TestAndSet),
        "leer_teclado" => F(Function::Keyboard),
        "leer" => F(Function::ReadStream),
        "fin" => F(Function::StreamEnded),
        "test_send" | "test_recv" => F(Function::TestTransfer),
        "wait" => O(Operation::Wait),
        "signal" => O(Operation::Signal),
        "signal_any" => O(Operation::SignalAny),
        "signal_all" => O(Operation::SignalAll),
        "sem_init" => O(Operation::Initialise),
        "empty" => O(Operation::Empty),
        "queue" => O(Operation::Queue),
        "send" => M(Message::Send),
        "s_send" => M(Message::SendSynchronously),
        "receive" => M(Message::Receive),
        "i_send" => M(Message::StartSend),
        "i_receive" => M(Message::StartReceive),
        "wait_send" | "wait_recv" => M(Message::WaitTransfer),
        "sem_wait_weak" => O(Operation::WeakWait),
        "minrank" => O(Operation::MinRank),
        "await_any" => P(Procedure::AwaitAny),
        "requeue_call" => P(Procedure::Requeue),
        "run_error" => P(Procedure::RunError),
        "fetch_and_add" => F(Function::Modify(Modifier::FetchAndAdd)),
        "compare_and_swap" => F(Function::Modify(Modifier::CompareAndSwap)),
        "c_assign" => F(Function::Modify(Modifier::Assign)),
        "c_add" => F(Function::Modify(Modifier::Add)),
        "c_add_after" => F(Function::Modify(Modifier::AddAfter)),
        "c_if" => F(Function::Conditional),
        "push" => Builtin::Queue(QueueOperation::Push),
        "pop" => Builtin::Queue(QueueOperation::Pop),
        "size" => Builtin::Queue(QueueOperation::Size),
        "r_send" => offer(Role::Send),
        "r_receive" => offer(Role::Receive),
        "r_call" => offer(Role::Call),
        "r_accept" => offer(Role::Accept),
        "r_else" => offer(Role::Otherwise),
        "r_timeout" => offer(Role::Timeout),
        "r_terminate" => offer(Role::Terminate),
        "r_closed" => offer(Role::Closed),
        "r_arguments" => Builtin::Rendezvous(Rendezvous::Arguments),
        "r_reply" => Builtin::Rendezvous(Rendezvous::Reply),
        _ => return None,
    };
    Some((builtin, canonical))
}

/// Whether the folded name of an operation is one that no exercise gives to an activity.
pub fn is_unmistakable(key: &str) -> bool {
    ["sem", "wait", "signal"].iter().any(|start| key.starts_with(start))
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
        let holds_values = arguments.first().is_some_and(|first| self.holds_values(first));
        let applies = match builtin {
            _ if name.text.starts_with(SYSTEM) => true,
            Builtin::Queue(_) => holds_values,
            Builtin::Operation(Operation::Empty) if holds_values => true,
            Builtin::Procedure(Procedure::WriteStream) => undeclared_first && arguments.len() == 2,
            Builtin::Function(Function::ReadStream | Function::StreamEnded) => undeclared_first && arguments.len() == 1,
            Builtin::Procedure(Procedure::WriteLine | Procedure::ReadLine | Procedure::Print | Procedure::Assert)
            | Builtin::Procedure(Procedure::Critical | Procedure::Shared(_) | Procedure::Remainder)
            | Builtin::Function(Function::Keyboard | Function::Random | Function::TestAndSet) => true,
            Builtin::Procedure(Procedure::Continue | Procedure::Join) => arguments.is_empty(),
            Builtin::Procedure(Procedure::Exit) => true,
            Builtin::Operation(_) => {
                let key = fold(&name.text);
                let unmistakable = is_unmistakable(&key);
                match arguments.first() {
                    Some(first) => unmistakable || self.is_synchronising(first) || undeclared_first && key.len() == 1,
                    None => key.starts_with("sem") || unmistakable && self.here.monitor.is_some(),
                }
            }
            _ => !arguments.is_empty(),
        };
        applies.then_some((builtin, canonical))
    }
}
