//! What the operating system says about memory and CPUs.

/// Assumed where the system does not say.
const MODEST_MEMORY: u64 = 4 << 30;

/// In bytes, within a container's limit if there is one.
pub fn free_memory() -> u64 {
    let number_after = |path: &str, label: &str| {
        std::fs::read_to_string(path).ok()?.split(label).last()?.split_whitespace().next()?.parse::<u64>().ok()
    };
    let available = number_after("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .into_iter()
        .filter_map(|path| number_after(path, ":"));
    limits.fold(available.or_else(half_of_all_memory).unwrap_or(MODEST_MEMORY), u64::min)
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
