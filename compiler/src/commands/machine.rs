//! What the operating system says about memory and CPUs.

use std::path::Path;
use std::time::{Duration, Instant};

use cobegin_runtime::steps::room;

/// Assumed where the system does not say.
const MODEST_MEMORY: u64 = 4 << 30;

/// In bytes, within a container's limit if there is one.
pub fn free_memory() -> u64 {
    let available = number_after(Path::new("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let allowances = allowances(Path::new("/sys/fs/cgroup"), &groups);
    allowances.into_iter().fold(available.or_else(half_of_all_memory).unwrap_or(MODEST_MEMORY), u64::min)
}

/// What the control groups of this process, and those above them, have left. Cached files give way, and do not count.
fn allowances(mount: &Path, groups: &str) -> Vec<u64> {
    let mut found = Vec::new();
    for group in groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).chain(["/"]) {
        for own in Path::new(group.trim_start_matches('/')).ancestors() {
            for (folder, limit, used) in
                [("", "memory.max", "anon "), ("memory", "memory.limit_in_bytes", "total_rss ")]
            {
                let folder = mount.join(folder).join(own);
                let used = number_after(&folder.join("memory.stat"), used).unwrap_or(0);
                found.extend(number_after(&folder.join(limit), "").map(|limit| limit.saturating_sub(used)));
            }
        }
    }
    found
}

/// Under `ulimit -v`, what is left beside the stacks and the buffers of a search.
pub fn free_address_space() -> Option<u64> {
    let limit = room::limit()?;
    let used = number_after(Path::new("/proc/self/status"), "VmSize:").map_or(limit / 4, |kilobytes| kilobytes << 10);
    Some(limit.saturating_sub(used + limit / 4))
}

/// The number in the first line that starts with the label.
fn number_after(path: &Path, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn half_of_all_memory() -> Option<u64> {
    // SAFETY: `sysconf` only answers.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| u64::try_from(unsafe { libc::sysconf(name) }).ok());
    Some(pages? * size? / 2)
}

/// The CPUs that this process may use, or nothing where threads cannot be tied to CPUs.
#[cfg(target_os = "linux")]
pub fn cpus() -> Option<Vec<usize>> {
    // SAFETY: the set is plain bits, and its size is given.
    let mut cpus: Vec<usize> = unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        (libc::sched_getaffinity(0, size_of_val(&set), &raw mut set) == 0).then_some(())?;
        (0..libc::CPU_SETSIZE as usize).filter(|&cpu| libc::CPU_ISSET(cpu, &set)).collect()
    };
    // The system does most of its own work on the lowest.
    cpus.reverse();
    // Two hardware threads of one core are not two CPUs' worth, so each core's first comes first.
    let first_sibling = |cpu: usize| {
        let siblings =
            std::fs::read_to_string(format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")).ok()?;
        siblings.split([',', '-', '\n']).next()?.parse::<usize>().ok()
    };
    cpus.sort_by_cached_key(|&cpu| first_sibling(cpu).is_some_and(|first| first != cpu));
    cpus.truncate(cobegin_runtime::steps::available_workers());
    Some(cpus)
}

/// Ties this thread, and those that it starts, to some CPUs. Says whether it could.
#[cfg(target_os = "linux")]
pub fn confine(cpus: &[usize]) -> bool {
    // SAFETY: as in `cpus`.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        cpus.iter().for_each(|&cpu| libc::CPU_SET(cpu, &mut set));
        libc::sched_setaffinity(0, size_of_val(&set), &raw const set) == 0
    }
}

#[cfg(not(target_os = "linux"))]
pub fn cpus() -> Option<Vec<usize>> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn confine(_cpus: &[usize]) -> bool {
    false
}

/// Keeps so many threads busy for a moment, each on one of the CPUs if those are given. Gives the least share of that
/// time for which any of them ran.
pub fn least_share(cpus: &[usize], count: usize) -> f64 {
    /// Several of a scheduler's time slices.
    const MOMENT: Duration = Duration::from_millis(30);
    let probe = |number: usize| {
        cpus.get(number..=number).map(confine);
        let (began, ran_before) = (Instant::now(), time_on_a_cpu());
        while began.elapsed() < MOMENT {}
        (time_on_a_cpu() - ran_before).div_duration_f64(began.elapsed())
    };
    std::thread::scope(|scope| {
        let start = |number: usize| std::thread::Builder::new().spawn_scoped(scope, move || probe(number)).ok();
        Vec::from_iter((0..count).filter_map(start))
            .into_iter()
            .filter_map(|thread| thread.join().ok())
            .fold(1.0, f64::min)
    })
}

/// Of this thread.
fn time_on_a_cpu() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it only fills in the structure.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tightest_control_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        let own = mount.path().join("class/student");
        std::fs::create_dir_all(&own).unwrap();
        std::fs::write(own.join("memory.max"), "max\n").unwrap();
        std::fs::write(own.with_file_name("memory.max"), "500\n").unwrap();
        std::fs::write(own.with_file_name("memory.stat"), "file 300\nanon 120\n").unwrap();
        assert_eq!(super::allowances(mount.path(), "0::/class/student\n"), [380]);
    }
}
