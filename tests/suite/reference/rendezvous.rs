//! Rendezvous and the choice among them, as the manual states them.

use cobegin_runtime::Word;
use cobegin_runtime::rules::rendezvous::Role;

use super::code::{self, CLOSED};
use super::machine::{Machine, Stop, require};
use super::state::{Offer, Pid, Queue};

impl Machine<'_> {
    /// Has a peer and a value for each alternative. Leaves the message, and gives the number of the one taken.
    pub fn choice(&mut self, kinds: &[(Role, String)], is_ordered: bool, words: &[Word]) -> Result<Word, Stop> {
        let mut own = Vec::new();
        for (((role, port), pair), number) in
            kinds.iter().zip(words.chunks(2)).zip(0..).filter(|it| it.0.1[0] != CLOSED)
        {
            let (role, port) = (*role as u8, port.clone());
            own.push(Offer { role, port, peer: pair[0], value: pair[1], number, is_ordered });
        }
        own.iter().try_for_each(|offer| self.check_peer(offer))?;
        let with = |role: Role| own.iter().find(|offer| offer.is(role)).map(|offer| offer.number);

        let mut ways = Vec::new();
        for offer in &own {
            if !is_ordered || ways.is_empty() {
                ways.extend(self.partners(offer).into_iter().map(|partner| (offer.clone(), Some(partner))));
                ways.extend(offer.is(Role::Alone).then(|| (offer.clone(), None)));
            }
        }
        self.own().stack.extend([0, -1]);
        let taken = if !ways.is_empty() {
            let (offer, partner) = ways.swap_remove(self.choose(0..ways.len() as Word)? as usize);
            let number = offer.number;
            partner.into_iter().for_each(|partner| self.meet([(self.me, offer.clone()), partner]));
            number
        } else if let Some(number) = with(Role::Otherwise) {
            number
        } else if own.iter().all(|offer| offer.is(Role::Closed)) {
            with(Role::Closed).unwrap_or(-1)
        } else {
            self.acts();
            self.own().offers.clone_from(&own);
            if with(Role::Timeout).is_none() {
                self.block(if with(Role::Terminate).is_some() { Queue::Terminable } else { Queue::Mail });
            }
            with(Role::Timeout).unwrap_or(-1)
        };
        self.take(1);
        Ok(taken)
    }

    fn check_peer(&self, offer: &Offer) -> Result<(), Stop> {
        let is_rival =
            |other: &Offer| code::is_channel(offer.peer) && (other.role, other.peer) == (offer.role, offer.peer);
        let mut all = self.state.processes.values();
        require(!all.clone().any(|process| process.offers.iter().any(is_rival)))?;
        require(!offer.is(Role::Call) || all.any(|process| process.endpoint == offer.peer))
    }

    fn partners(&self, offer: &Offer) -> Vec<(Pid, Offer)> {
        let own = self.state.processes[&self.me].endpoint;
        let mut found = Vec::new();
        for (&pid, process) in &self.state.processes {
            let fits = |other: &&Offer| {
                let are = |one: Role, another: Role| offer.is(one) && other.is(another);
                let name_each_other = match code::is_channel(offer.peer) {
                    true => other.peer == offer.peer,
                    false => offer.peer == process.endpoint && other.peer == own,
                };
                let are_joined = (are(Role::Send, Role::Receive) || are(Role::Receive, Role::Send)) && name_each_other
                    || are(Role::Call, Role::Accept) && offer.peer == process.endpoint
                    || are(Role::Accept, Role::Call) && other.peer == own;
                are_joined && offer.port == other.port
            };
            let most = if process.offers.iter().any(|other| other.is_ordered) { 1 } else { usize::MAX };
            found.extend(process.offers.iter().filter(fits).take(most).map(|other| (pid, other.clone())));
        }
        found
    }

    fn meet(&mut self, mut pair: [(Pid, Offer); 2]) {
        self.acts();
        let partner = pair[1].0;
        pair.sort_by_key(|(_, offer)| offer.is(Role::Receive) || offer.is(Role::Accept));
        let [(giver, given), (taker, wanted)] = pair;
        for (pid, words) in [(giver, [0, given.number]), (taker, [given.value, wanted.number])] {
            self.state.process(pid).offers.clear();
            *self.state.process(pid).stack.last_chunk_mut().unwrap() = words;
        }

        if given.is(Role::Call) {
            self.state.process(taker).serves.push((giver, given.value));
            self.state.enqueue(giver, Queue::Mail, 0);
        }
        if self.state.queue_of(partner).is_some() && !(given.is(Role::Call) && partner == giver) {
            self.wake(partner);
        }
    }

    pub fn answer(&mut self, value: Word) {
        self.acts();
        let (caller, _) = self.own().serves.pop().unwrap();
        self.state.process(caller).stack.last_chunk_mut::<2>().unwrap()[0] = value;
        self.wake(caller);
    }

    /// Ends those at a `terminate`, if all others only wait for processes to end.
    pub fn terminate(&mut self) {
        let is_idle = |&pid: &Pid| matches!(self.state.queue_of(pid), Some(Queue::Terminable | Queue::Join(_)));
        if self.state.processes.keys().all(is_idle) {
            for pid in self.state.members(Queue::Terminable) {
                self.state.dequeue(pid);
                self.state.memory.retain(|&address, _| code::owner_of(address) != pid);
                self.me = pid;
                self.end();
            }
        }
    }
}

impl Offer {
    fn is(&self, role: Role) -> bool {
        self.role == role as u8
    }
}
