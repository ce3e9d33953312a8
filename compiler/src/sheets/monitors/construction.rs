//! The variables and the procedures that take the place of a monitor's entry, its exit and its conditions.
//!
//! The course's construction frees the monitor and then waits on a semaphore, so two processes can change places in
//! between. The *exact* one is the same, but each process first takes a numbered place in its queue, and waits on the
//! semaphore of that place.

use cobegin_runtime::rules::monitor::Discipline;

use crate::sheets::names::Names;

#[derive(Clone, Copy)]
pub struct Manner {
    pub is_binary: bool,
    /// For the exact construction, how many places each queue has.
    pub places: Option<usize>,
}

/// What all monitors share.
pub struct Queues {
    manner: Manner,
    pub ty: String,
    places: String,
    take_place: String,
    wake_first: String,
}

/// The names of one monitor's procedures.
pub struct Protocol {
    pub enter: String,
    pub leave: String,
    pub wait: String,
    pub signal: String,
    pub signal_all: Option<String>,
}

impl Queues {
    pub fn new(manner: Manner, names: &mut Names) -> Self {
        let [ty, places, take_place, wake_first] =
            ["Waiters", "most_waiting", "take_place", "wake_first"].map(|name| names.fresh(name));
        Queues { manner, ty, places, take_place, wake_first }
    }

    fn semaphore(&self) -> &'static str {
        if self.manner.is_binary { "binary semaphore" } else { "semaphore" }
    }

    pub fn declarations(&self, has_tickets: bool) -> String {
        let (Queues { ty, places, take_place, wake_first, .. }, semaphore) = (self, self.semaphore());
        let Some(count) = self.manner.places else {
            return format!("type {ty} = record gate : {semaphore}; count : integer end;\n");
        };
        let tickets = if has_tickets { format!("; ticket : array[0..{places} - 1] of integer") } else { String::new() };
        format!(
            "const {places} = {count};
            type {ty} = record gate : array[0..{places} - 1] of {semaphore}; first, count : integer{tickets} end;
            function {take_place}(var line : {ty}) : integer;
            begin
              assert(line.count < {places}, \"{places} is too small\");
              result := (line.first + line.count) mod {places};
              line.count := line.count + 1;
            end
            procedure {wake_first}(var line : {ty});
            var place : integer;
            begin
              place := line.first;
              line.first := (place + 1) mod {places};
              line.count := line.count - 1;
              sem_signal(line.gate[place]);
            end\n"
        )
    }

    fn join(&self, queue: &str) -> String {
        match self.manner.places {
            Some(_) => format!("place := {}({queue});", self.take_place),
            None => format!("{queue}.count := {queue}.count + 1;"),
        }
    }

    fn block(&self, queue: &str) -> String {
        format!("sem_wait({queue}.gate{});", if self.manner.places.is_some() { "[place]" } else { "" })
    }

    fn wake(&self, queue: &str) -> String {
        match self.manner.places {
            Some(_) => format!("{}({queue});", self.wake_first),
            None => format!("{queue}.count := {queue}.count - 1; sem_signal({queue}.gate);"),
        }
    }

    /// Wakes the first of a queue, and does something else if it is empty.
    fn wake_or(&self, queue: &str, otherwise: &str) -> String {
        format!("if {queue}.count > 0 then begin {} end else {otherwise}", self.wake(queue))
    }

    /// `checks` are the statements that assert the invariant.
    pub fn protocol(
        &self,
        monitor: &str,
        discipline: Discipline,
        checks: &str,
        wakes_all: bool,
        names: &mut Names,
    ) -> (Protocol, String) {
        let [mutex, urgent, entry, busy] =
            ["mutex", "urgent", "entry", "busy"].map(|it| names.fresh(&format!("{monitor}_{it}")));
        let [enter, leave, wait, signal, signal_all] = ["enter", "leave", "wait_in", "signal_in", "signal_all_in"]
            .map(|it| names.fresh(&format!("{it}_{monitor}")));
        let free = if checks.is_empty() { leave.clone() } else { names.fresh(&format!("free_{monitor}")) };
        let (ty, lock, unlock) = (&self.ty, format!("sem_wait({mutex});"), format!("sem_signal({mutex});"));

        // Under SC and SE a signal puts a process in the entry queue, which must then have places too.
        let has_entry = self.manner.places.is_some() && matches!(discipline, Discipline::Continue | Discipline::Wait);
        let mut text = format!("var {mutex} : {} := 1;\n", self.semaphore());
        let (entering, freeing) = if has_entry {
            text += &format!("var {busy} : boolean;\nvar {entry} : {ty};\n");
            let queueing = format!("{} {unlock} {}", self.join(&entry), self.block(&entry));
            let entering =
                format!("{lock} if {busy} then begin {queueing} end else begin {busy} := true; {unlock} end;");
            (entering, format!("{lock} {} {unlock}", self.wake_or(&entry, &format!("{busy} := false;"))))
        } else if discipline == Discipline::UrgentWait {
            text += &format!("var {urgent} : {ty};\n");
            (lock.clone(), self.wake_or(&urgent, &unlock))
        } else {
            (lock.clone(), unlock.clone())
        };

        let wake = self.wake("c");
        let if_waiting = |statements: String| format!("if c.count > 0 then begin {statements} end;");
        let signalling = match discipline {
            Discipline::UrgentWait => if_waiting(format!("{} {wake} {}", self.join(&urgent), self.block(&urgent))),
            Discipline::Exit => self.wake_or("c", &format!("{leave}();")),
            Discipline::Wait if has_entry => {
                if_waiting(format!("{lock} {} {unlock} {wake} {}", self.join(&entry), self.block(&entry)))
            }
            Discipline::Wait => if_waiting(format!("{wake} {lock}")),
            Discipline::Continue if has_entry => {
                if_waiting(format!("{lock} {} {unlock} c.ticket[c.first] := place; {wake}", self.join(&entry)))
            }
            Discipline::Continue => if_waiting(wake.clone()),
        };
        let returning = match discipline {
            Discipline::Continue if has_entry => format!("sem_wait({entry}.gate[c.ticket[place]]);"),
            Discipline::Continue => lock.clone(),
            Discipline::UrgentWait | Discipline::Exit | Discipline::Wait => String::new(),
        };

        let condition = format!("var c : {ty}");
        let waiting = format!("{checks} {} {free}(); {} {returning}", self.join("c"), self.block("c"));
        text += &procedure(&enter, "", &entering);
        text += &procedure(&free, "", &freeing);
        text.extend((free != leave).then(|| procedure(&leave, "", &format!("{checks} {free}();"))));
        text += &procedure(&wait, &condition, &waiting);
        text += &procedure(&signal, &condition, &signalling);
        text.extend(
            wakes_all.then(|| procedure(&signal_all, &condition, &format!("while c.count > 0 do {signal}(c);"))),
        );
        (Protocol { enter, leave, wait, signal, signal_all: wakes_all.then_some(signal_all) }, text)
    }
}

fn procedure(name: &str, parameters: &str, body: &str) -> String {
    let locals = if body.contains("place :=") { "var place : integer;\n" } else { "" };
    format!("procedure {name}({parameters});\n{locals}begin {body} end\n")
}
