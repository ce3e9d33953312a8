//! On Linux each thread has its own affinity, and hands it down to those that it starts.

pub fn allowed() -> Option<Vec<usize>> {
    // SAFETY: the set is plain bits, and its size is given.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        let is_known = libc::sched_getaffinity(0, size_of_val(&set), &raw mut set) == 0;
        is_known.then(|| (0..8 * size_of_val(&set)).filter(|&cpu| libc::CPU_ISSET(cpu, &set)).collect())
    }
}

pub fn first_of_core(cpu: usize) -> Option<usize> {
    let path = format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list");
    std::fs::read_to_string(path).ok()?.split([',', '-', '\n']).next()?.parse().ok()
}

/// Ties this thread, and those that it starts, to some CPUs. Says whether it could.
pub fn confine(cpus: &[usize]) -> bool {
    // SAFETY: as in `allowed`.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        for &cpu in cpus {
            libc::CPU_SET(cpu, &mut set);
        }
        libc::sched_setaffinity(0, size_of_val(&set), &raw const set) == 0
    }
}

pub fn pin_thread(cpu: usize) {
    confine(&[cpu]);
}

pub fn current() -> Option<u32> {
    // SAFETY: it only answers.
    u32::try_from(unsafe { libc::sched_getcpu() }).ok()
}
