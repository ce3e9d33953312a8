//! Keeps the middle of a long queue out of the states, so that a step costs the same however many messages wait.
//!
//! A *run* is a row of buffered messages from one sender, with no other between them that a receiver could prefer. Of
//! a long one the machine holds the first two, and one stand-in with the number of the rest. Two are enough for all
//! that one step can look at. Equal rests have equal numbers, so equal mail is still equal bytes.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use crate::Word;
use crate::manifest::SiteId;
use crate::rules::mail::{Mail, Message};

/// The site of a stand-in.
const STOWED: SiteId = SiteId::MAX;
/// A run of up to this many messages stays as it is.
const SHORT: usize = 32;
const SHOWN: usize = 2;
/// Of the polynomial that hashes a stretch of a log.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Shared by the workers, and only ever added to.
#[derive(Default)]
pub struct Stowage(Mutex<Table>);

#[derive(Default)]
struct Table {
    contents: Vec<(SiteId, Vec<Word>)>,
    content_numbers: FxHashMap<(SiteId, Vec<Word>), u32>,
    logs: Vec<Log>,
    rests: Vec<Stretch>,
    rest_numbers: HashTable<usize>,
    bytes: u64,
}

/// The contents of messages in the order of their sending. The rests of successive states share one.
struct Log {
    contents: Vec<u32>,
    /// Of each of its prefixes.
    hashes: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Stretch {
    log: usize,
    start: usize,
    end: usize,
}

impl Stowage {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> u64 {
        self.table().bytes
    }

    /// Brings out what the next step may look at.
    pub fn expose(&self, mail: &mut Mail) {
        mail.unseen.clear();
        for (&key, queue) in mail.queues.iter_mut().filter(|(_, queue)| has_stand_in(queue)) {
            let mut table = self.table();
            for position in 0..SHOWN {
                table.bring_out(queue, position);
            }
            let stand_ins = queue.iter().filter(|message| message.site == STOWED);
            mail.unseen.insert(key, stand_ins.map(|it| table.length(it) - 1).sum());
        }
    }

    /// After a step of several that are taken as one.
    pub fn refresh(&self, mail: &mut Mail) {
        if !mail.unseen.is_empty() {
            if mail.queues.values().any(|queue| queue.len() > 4 * SHORT) {
                self.stow(mail);
            }
            self.expose(mail);
        }
    }

    pub fn stow(&self, mail: &mut Mail) {
        let is_long = |queue: &VecDeque<Message>| queue.len() > SHORT || has_stand_in(queue);
        let has_channels = mail.queues.keys().any(|&(to, _)| to < 0);
        for key in Vec::from_iter(mail.queues.iter().filter(|(_, queue)| is_long(queue)).map(|(&key, _)| key)) {
            let mut queue = mail.queues.remove(&key).unwrap_or_default();
            let rivals = mail.queues.iter().filter(|((to, _), _)| has_channels || *to == key.0);
            let mut stamps = Vec::from_iter(rivals.flat_map(|(_, other)| other).map(|message| message.stamp));
            stamps.sort_unstable();

            let is_plain = |it: &Message| it.sender.is_none() && it.variable.is_none() && it.handle.is_none();
            let earlier = |message: &Message| stamps.partition_point(|&stamp| stamp < message.stamp);
            let follows =
                |one: &Message, next: &Message| is_plain(one) && is_plain(next) && earlier(one) == earlier(next);
            let mut table = self.table();
            let runs = queue.make_contiguous().chunk_by(follows);
            mail.queues.insert(key, runs.flat_map(|run| table.settle(run.to_vec().into())).collect());
        }
    }
}

fn has_stand_in(queue: &VecDeque<Message>) -> bool {
    queue.iter().any(|message| message.site == STOWED)
}

impl Table {
    fn rest(&self, stand_in: &Message) -> Stretch {
        self.rests[stand_in.words[0] as usize]
    }

    fn length(&self, message: &Message) -> usize {
        if message.site == STOWED { self.rest(message).end - self.rest(message).start } else { 1 }
    }

    /// Makes the message at a position a real one.
    fn bring_out(&mut self, queue: &mut VecDeque<Message>, position: usize) {
        let Some(stand_in) = queue.get(position).filter(|message| message.site == STOWED).cloned() else { return };
        let rest = self.rest(&stand_in);
        let (site, words) = self.contents[self.logs[rest.log].contents[rest.start] as usize].clone();
        queue[position] = Message { site, words, ..stand_in };
        if rest.start + 1 < rest.end {
            let words = vec![self.number(Stretch { start: rest.start + 1, ..rest }) as Word];
            queue.insert(position + 1, Message { words, ..stand_in });
        }
    }

    /// The one form of a run, whichever of its messages are stowed now.
    fn settle(&mut self, mut run: VecDeque<Message>) -> VecDeque<Message> {
        let length: usize = run.iter().map(|message| self.length(message)).sum();
        let shown = if length <= SHORT { length } else { SHOWN };
        for position in 0..shown {
            self.bring_out(&mut run, position);
        }

        let hidden = run.split_off(shown);
        let Some(first) = hidden.front() else { return run };
        let mut stretch = (first.site == STOWED).then(|| self.rest(first));
        for message in hidden.iter().skip(usize::from(stretch.is_some())) {
            for content in self.contents_of(message) {
                stretch = Some(self.extended(stretch, content));
            }
        }
        let words = Vec::from_iter(stretch.map(|stretch| self.number(stretch) as Word));
        run.push_back(Message { site: STOWED, words, ..first.clone() });
        run
    }

    fn contents_of(&mut self, message: &Message) -> Vec<u32> {
        if message.site == STOWED {
            return self.rest(message).within(&self.logs).to_vec();
        }
        let number = self.content_numbers.entry((message.site, message.words.clone())).or_insert_with_key(|content| {
            self.bytes += 16 * content.1.len() as u64 + 128;
            self.contents.push(content.clone());
            self.contents.len() as u32 - 1
        });
        vec![*number]
    }

    fn extended(&mut self, stretch: Option<Stretch>, content: u32) -> Stretch {
        let fits = |it: &Stretch| self.logs[it.log].contents.get(it.end).is_none_or(|&next| next == content);
        let stretch = stretch.filter(fits).unwrap_or_else(|| {
            let mut log = Log { contents: Vec::new(), hashes: vec![0] };
            stretch.iter().flat_map(|it| it.within(&self.logs)).for_each(|&earlier| log.push(earlier));
            let end = log.contents.len();
            self.bytes += 24 * end as u64 + 96;
            self.logs.push(log);
            Stretch { log: self.logs.len() - 1, start: 0, end }
        });
        if self.logs[stretch.log].contents.len() == stretch.end {
            self.logs[stretch.log].push(content);
            self.bytes += 24;
        }
        Stretch { end: stretch.end + 1, ..stretch }
    }

    fn number(&mut self, stretch: Stretch) -> usize {
        let Table { logs, rests, rest_numbers, bytes, .. } = self;
        let is_equal = |&number: &usize| {
            let (known, new) = (rests[number].within(logs), stretch.within(logs));
            std::ptr::eq(known, new) || known == new
        };
        if let Some(&number) = rest_numbers.find(stretch.hash(logs), is_equal) {
            return number;
        }
        rests.push(stretch);
        *bytes += 64;
        *rest_numbers.insert_unique(stretch.hash(logs), rests.len() - 1, |&number| rests[number].hash(logs)).get()
    }
}

impl Log {
    fn push(&mut self, content: u32) {
        self.hashes.push(self.hashes[self.contents.len()].wrapping_add(u64::from(content) + 1).wrapping_mul(BASE));
        self.contents.push(content);
    }
}

impl Stretch {
    fn within(self, logs: &[Log]) -> &[u32] {
        &logs[self.log].contents[self.start..self.end]
    }

    fn hash(self, logs: &[Log]) -> u64 {
        let (hashes, length) = (&logs[self.log].hashes, (self.end - self.start) as u32);
        hashes[self.end].wrapping_sub(hashes[self.start].wrapping_mul(BASE.wrapping_pow(length)))
    }
}
