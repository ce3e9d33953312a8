//! The one table of functions that compiled code calls.
//!
//! The compiler's imports, the JIT's symbols for both engines and the exports for executables all follow from it.
//! Each function takes the running process's [`Context`], a site and whole words, and returns a word.

use crate::Word;
use crate::failure::{Fault, FaultKind};
use crate::input::Request;
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::rules::family::{self, Birth};
use crate::rules::fifo::{self, Use};
use crate::rules::mail::{self, Sending};
use crate::rules::monitor::{self, Discipline};
use crate::rules::queue::Queue;
use crate::rules::rendezvous::{self, Choice};
use crate::rules::{Pid, World, section, semaphore, transfer};

/// The fields that compiled code reads and writes by itself. Each [`Engine`] starts with one.
#[repr(C)]
#[derive(Default)]
pub struct Context {
    /// A pointer to the globals.
    pub memory: Word,
    /// A call may begin only while the stack pointer is above this.
    pub stack_limit: Word,
    /// Counts down with each turn of a loop and each call.
    pub fuel: Word,
    /// On threads, the turns that the current busy-wait has taken.
    pub spins: Word,
    /// Set while the engine watches a turn of a loop that may be a spin.
    pub looking: Word,
    /// The rest serve the step engine. This one is set when the process blocks or fails.
    pub stopped: Word,
    /// Bits of `steps::flags`.
    pub flags: Word,
    pub observing: Word,
    /// Set inside `< >`.
    pub atomic: Word,
    /// What a function that can be suspended returned. On threads, what a routine that was called rarely did.
    pub result: Word,
    /// The last loop that turned since the process's last step.
    pub last_turn: Word,
    /// A pointer to one byte for each statement, which is set when that is reached.
    pub reached: Word,
}

/// What a routine is to the scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// No step, and never blocks.
    Silent,
    /// No step, but may block.
    Waiting,
    Step,
    /// A step that may block.
    Blocking,
}

/// One running process, as the routines see it. What an engine has no use for does nothing there.
pub trait Engine {
    type World: World;

    /// Applies a rule indivisibly, then waits if it blocked the process, or fails if it found a fault.
    fn apply(&mut self, site: SiteId, rule: impl FnOnce(&mut Self::World, Pid) -> Result<Word, Fault>) -> Word;
    fn fail(&mut self, fault: Fault);
    fn start(&mut self, site: SiteId, birth: Birth, arguments: Address);
    fn print(&mut self, site: SiteId, arguments: Address, activity: bool);
    fn read(&mut self, site: SiteId, request: Request) -> Word;
    /// A number from `low` to `high`.
    fn random(&mut self, low: Word, high: Word) -> Word;
    /// Gives up an `await` whose condition is false, to try it again later.
    fn retry(&mut self, site: SiteId, object: Address);
    fn refuel(&mut self);

    fn sleep(&mut self, _milliseconds: Word) {}
    fn lock(&mut self) {}
    fn unlock(&mut self, _wrote: bool) {}
    fn before_step(&mut self) {}
    fn spin(&mut self, _site: SiteId) {}
    fn pause(&mut self, _polling: bool) {}
    fn observe(&mut self, _site: SiteId, _address: Address, _value: Word, _how: Word) {}

    /// Keeps a copy of some memory, and holds output back, in case the `await` in hand is refused.
    fn keep(&mut self, _start: Address, _size: Word) {}

    /// One of the private values at the end of a turn. They are all shown before `look` or `turned`.
    fn show(&mut self, _word: Word) {}
    fn show_memory(&mut self, _start: Address, _size: Word) {}
    /// On threads. Gives the turns until the next look, or a negative ticket that comes back, less 1, with the next.
    fn look(&mut self, _site: SiteId, _left: Word, patience: Word) -> Word {
        patience
    }
    /// In the step engine. `is_alone` says that the loop takes no step.
    fn turned(&mut self, _site: SiteId, _activation: Word, _is_alone: bool) {}
    /// The process has left the loop that has this ticket, or this site and activation.
    fn look_away(&mut self, _site: SiteId, _which: Word) {}
    fn wrote(&mut self, _address: Address, _difference: Word, _in_monitor: bool) {}
    /// The turn in hand is no spin's, for a reason that only the compiler knows.
    fn advance(&mut self) {}

    /// In the step engine, these follow the calls that must be served in order.
    fn begin_call(&mut self, _monitor: Address, _procedure: Word) {}
    fn end_call(&mut self, _site: SiteId, _monitor: Address, _entry_waits: bool) -> Result<(), Fault> {
        Ok(())
    }
    fn wait_in_call(&mut self, _site: SiteId, _monitor: Address) -> Result<(), Fault> {
        Ok(())
    }

    /// Starts the clock, and says which subject `time` wants.
    fn subject(&mut self) -> Word {
        0
    }
}

/// The functions of one real that are not single instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RealFunction {
    Sqrt,
    Sin,
    Cos,
    Exp,
    Ln,
    Trunc,
    Round,
}

impl RealFunction {
    const ALL: [Self; 7] = [Self::Sqrt, Self::Sin, Self::Cos, Self::Exp, Self::Ln, Self::Trunc, Self::Round];

    pub fn apply(self, argument: Word) -> Option<Word> {
        let x = f64::from_bits(argument as u64);
        let real = |y: f64| y.is_finite().then_some(y.to_bits() as Word);
        let whole = |y: f64| (Word::MIN as f64..-(Word::MIN as f64)).contains(&y).then_some(y as Word);
        match self {
            Self::Sqrt => real(x.sqrt()),
            Self::Sin => real(x.sin()),
            Self::Cos => real(x.cos()),
            Self::Exp => real(x.exp()),
            Self::Ln => real(x.ln()),
            Self::Trunc => whole(x.trunc()),
            Self::Round => whole(x.round()),
        }
    }
}

/// Stands for a handle that was left out. No variable lies at this address.
pub const NO_HANDLE: Word = 0;

/// The object of an `await` whose condition holds a free choice, and so may pass though nothing has changed.
pub const RETRY_AT_ONCE: Word = -1;

/// What a routine's body gives back to compiled code.
trait Reply {
    fn reply(self) -> Result<Word, Fault>;
}

impl Reply for () {
    fn reply(self) -> Result<Word, Fault> {
        Ok(0)
    }
}

impl Reply for bool {
    fn reply(self) -> Result<Word, Fault> {
        Ok(self.into())
    }
}

impl Reply for Word {
    fn reply(self) -> Result<Word, Fault> {
        Ok(self)
    }
}

impl<T: Reply> Reply for Result<T, Fault> {
    fn reply(self) -> Result<Word, Fault> {
        self?.reply()
    }
}

macro_rules! routines {
    ($($(#[$doc:meta])* $class:ident $name:ident($($argument:ident),*) = $kind:ident $header:tt $body:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine { $($(#[$doc])* $name),* }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$name),*];

            pub fn symbol(self) -> &'static str {
                match self { $(Routine::$name => concat!("cobegin_", stringify!($name))),* }
            }

            pub fn class(self) -> Class {
                match self { $(Routine::$name => Class::$class),* }
            }

            /// The words that follow the context and the site.
            pub fn arity(self) -> usize {
                match self { $(Routine::$name => <[&str]>::len(&[$(stringify!($argument)),*])),* }
            }

            pub fn address<E: Engine>(self) -> *const u8 {
                match self { $(Routine::$name => generic::$name::<E> as *const u8),* }
            }
        }

        #[allow(non_snake_case)]
        mod generic {
            use super::*;
            $(pub extern "C" fn $name<E: Engine>(engine: &mut E, site: Word $(, $argument: Word)*) -> Word {
                routines!(@$kind engine site $header $body)
            })*
        }

        #[cfg(feature = "threads")]
        #[allow(non_snake_case)]
        mod exports {
            use super::*;
            $(#[unsafe(export_name = concat!("cobegin_", stringify!($name)))]
            extern "C" fn $name(process: &mut crate::threads::Process, site: Word $(, $argument: Word)*) -> Word {
                generic::$name(process, site $(, $argument)*)
            })*
        }
    };
    (@rule $engine:ident $site:ident ($world:pat, $me:pat, $named:pat) $body:expr) => {{
        let $named = $site as SiteId;
        $engine.apply($site as SiteId, |$world, $me| $body.reply())
    }};
    (@engine $engine:ident $site:ident ($this:pat, $named:pat) $body:expr) => {{
        let ($this, $named) = (&mut *$engine, $site as SiteId);
        $body.reply().unwrap_or_else(|fault| {
            $engine.fail(fault);
            0
        })
    }};
}

fn handle(address: Address) -> Option<Address> {
    (address != NO_HANDLE).then_some(address)
}

routines! {
    Blocking SemaphoreWait(at) = rule(world, me, _) semaphore::wait(world, me, at);
    Step SemaphoreTry(at) = rule(world, me, _) semaphore::try_wait(world, me, at);
    Step SemaphoreSignal(at, binary) = rule(world, me, site) semaphore::signal(world, me, site, at, binary != 0);
    Step SemaphoreSet(at, value, binary) = rule(world, _, site) semaphore::set(world, site, at, value, binary != 0);

    Blocking Enter(at) = rule(world, me, _) monitor::enter(world, me, at);
    Step Leave(at) = rule(world, me, _) monitor::leave(world, me, at);
    /// Whether the process is still inside, which a signal under SS ends.
    Silent Holds(at) = rule(world, me, _) monitor::holder(world.memory(), at).is_some_and(|holder| holder == me);
    Blocking Wait(condition, at, priority) = rule(world, me, site) monitor::wait(world, me, site, at, condition, priority);
    Blocking Signal(condition, at, discipline, all) = rule(world, me, _)
        monitor::signal(world, me, at, condition, Discipline::ALL[discipline as usize], all != 0);
    Silent QueueLength(condition) = rule(world, _, _) Queue(condition).members(world).count() as Word;
    Blocking AwaitSignal(at) = rule(world, me, site) monitor::await_signal(world, me, site, at);
    Waiting RefuseSignal(at) = rule(world, me, _) monitor::refuse(world, me, at);

    Silent Start(kind, group, index, endpoint, arguments) = engine(engine, site)
        engine.start(site, Birth { kind, group, index, endpoint }, arguments);
    Waiting Join(group) = rule(world, me, _) family::join(world, me, group);

    Step EnterSection(number, capacity, way, group) = rule(world, me, site)
        section::enter_as(world, me, site, number, capacity, (section::Way::from_word(way), group));
    Step LeaveSection() = rule(world, me, _) section::leave(world, me);
    Step Remainder() = rule(world, _, _) world.changed();

    Blocking Send(to, value, synchronous) = rule(world, me, site)
        mail::send(world, me, site, to, value, if synchronous != 0 { Sending::Synchronous } else { Sending::Buffered });
    Blocking StartSend(to, variable, ticket) = rule(world, me, site)
        mail::send(world, me, site, to, variable, Sending::Unsafe { handle: handle(ticket) });
    /// `_source` is for the analyses: see [`mail::ANY_SOURCE`].
    Blocking Select(table, count, variable, _source) = rule(world, me, site) mail::select(world, me, site, table, count, variable);
    Step StartReceive(low, high, variable, ticket) = rule(world, me, site)
        mail::start_receive(world, me, site, (low, high), variable, handle(ticket));
    Blocking WaitTransfer(ticket) = rule(world, me, _) transfer::wait(world, me, ticket);
    Step TestTransfer(ticket) = rule(world, me, _) transfer::is_done(world, me, ticket);
    Silent Forget(start, size) = rule(world, _, _) transfer::forget(world, start, size);
    Silent Discard(start, size) = rule(world, _, _) mail::discard(world, start, size);

    Step Print(arguments) = engine(engine, site) engine.print(site, arguments, false);
    Step Activity(arguments) = engine(engine, site) engine.print(site, arguments, true);
    Step Read(request) = engine(engine, site) engine.read(site, Request::from_word(request));
    Step Random(low, high) = engine(engine, site)
        (low <= high).then(|| engine.random(low, high)).ok_or(Fault::new(FaultKind::EmptyRandom, site, &[low, high]));
    Step Sleep(milliseconds) = engine(engine, _) engine.sleep(milliseconds);
    Silent Real(function, argument) = engine(_, site)
        RealFunction::ALL[function as usize].apply(argument).ok_or(Fault::new(FaultKind::Domain, site, &[argument]));
    Silent Fail(kind, first, second, third) = engine(engine, site)
        engine.fail(Fault::new(FaultKind::from_word(kind), site, &[first, second, third]));

    Silent Lock() = engine(engine, _) engine.lock();
    Silent Unlock(wrote) = engine(engine, _) engine.unlock(wrote != 0);
    Silent Keep(start, size) = engine(engine, _) engine.keep(start, size);
    Silent Retry(object) = engine(engine, site) engine.retry(site, object);
    Silent BeforeStep() = engine(engine, _) engine.before_step();
    Silent Refuel() = engine(engine, _) engine.refuel();
    /// One turn of a loop that only reads.
    Silent Spin() = engine(engine, site) engine.spin(site);
    Silent Show(word) = engine(engine, _) engine.show(word);
    Silent ShowMemory(start, size) = engine(engine, _) engine.show_memory(start, size);
    Silent Look(left, patience) = engine(engine, site) engine.look(site, left, patience);
    Silent Turned(activation, is_alone) = engine(engine, site) engine.turned(site, activation, is_alone != 0);
    Silent StopSpinning(which) = engine(engine, site) engine.look_away(site, which);
    Silent Wrote(address, difference, in_monitor) = engine(engine, _) engine.wrote(address, difference, in_monitor != 0);
    Silent Advance() = engine(engine, _) engine.advance();
    /// Many turns of a loop that may be waiting for another process.
    Silent Pause(polling) = engine(engine, _) engine.pause(polling != 0);
    Silent Observe(address, value, how) = engine(engine, site) engine.observe(site, address, value, how);
    Silent Subject() = engine(engine, _) engine.subject();
    /// The two ends of an action of the precedence graph.
    Step BeginNode() = engine(_, _) ();
    Step EndNode() = engine(_, _) ();
    /// Follows a call of an answer's procedure, so that some state shows that it has returned.
    Step Returned() = engine(_, _) ();

    Silent BeginCall(at, procedure) = engine(engine, _) engine.begin_call(at, procedure);
    Silent EndCall(at, entry_waits) = engine(engine, site) engine.end_call(site, at, entry_waits != 0);
    Silent WaitInCall(at) = engine(engine, site) engine.wait_in_call(site, at);

    Step SemaphoreSignalAny(at, binary, keeps_queue) = rule(world, me, site)
        semaphore::signal_any(world, me, site, at, binary != 0, keeps_queue != 0);
    Blocking SignalAny(condition, at, discipline) = rule(world, me, _)
        monitor::signal_any(world, me, at, condition, Discipline::ALL[discipline as usize]);
    Blocking AwaitAny(at) = rule(world, me, site) monitor::await_any(world, me, site, at);
    Waiting RefuseAny(at) = rule(world, me, _) monitor::refuse_any(world, me, at);
    Silent LowestRank(condition) = rule(world, _, _) monitor::lowest_rank(world, condition);
    Waiting AwaitCoend() = rule(world, me, _) family::await_coend(world, me);

    Step Push(queue, value, how) = rule(world, pid, site) fifo::push(world, Use { pid, site, queue, how }, value);
    Step Pop(queue, variable, how) = rule(world, pid, site) fifo::pop(world, Use { pid, site, queue, how }, variable);
    Step CountValues(queue, how) = rule(world, pid, site) fifo::length(world, Use { pid, site, queue, how });
    Step CountMessages(channel) = rule(world, _, _) mail::waiting_in(world, channel);

    Blocking Choose(table, count, messages, stride, is_ordered) = rule(world, me, site)
        rendezvous::choose(world, me, site, Choice { table, count, messages, stride, is_ordered: is_ordered != 0 });
    Step TimeOut() = rule(world, me, _) rendezvous::time_out(world, me);
    Silent Arguments(variable) = rule(world, me, site) rendezvous::arguments(world, me, site, variable);
    Step Answer(value) = rule(world, me, site) rendezvous::reply(world, me, site, value);
}
