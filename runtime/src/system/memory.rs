//! How much memory there is, and mappings whose pages cost nothing until they are touched.

use std::path::Path;

use super::room;

/// Assumed where the system does not say.
const MODEST_MEMORY: u64 = 4 << 30;
/// Under a limit on address space, a reservation should take no more than one of so many parts.
const RESERVATIONS: u64 = 64;
/// Windows counts every reserved page against its paging file, touched or not.
const RESERVATION_ON_WINDOWS: u64 = 128 << 20;
/// In WebAssembly every byte is real, and has to be zeroed.
const RESERVATION_IN_A_BROWSER: u64 = 4 << 20;

/// Zeroed memory, aligned at least to a word.
#[cfg(not(target_family = "wasm"))]
pub(crate) struct Reservation(memmap2::MmapMut);
#[cfg(target_family = "wasm")]
pub(crate) struct Reservation(Vec<u64>);

impl Reservation {
    #[cfg(not(target_family = "wasm"))]
    pub fn new(bytes: u64) -> Option<Self> {
        memmap2::MmapOptions::new().len(bytes.try_into().ok()?).no_reserve_swap().map_anon().ok().map(Reservation)
    }

    #[cfg(target_family = "wasm")]
    pub fn new(bytes: u64) -> Option<Self> {
        (Some(bytes) < room::share(4)).then(|| Reservation(vec![0; bytes.div_ceil(8) as usize]))
    }

    /// The most that one should take, where reserving is not free.
    pub fn fair_bytes() -> Option<usize> {
        let bytes = if cfg!(windows) {
            Some(RESERVATION_ON_WINDOWS)
        } else if cfg!(target_family = "wasm") {
            Some(RESERVATION_IN_A_BROWSER)
        } else {
            room::share(RESERVATIONS)
        };
        bytes.map(|bytes| bytes as usize)
    }

    pub fn start(&mut self) -> *mut u8 {
        self.0.as_mut_ptr().cast()
    }
}

/// In bytes, within a container's limit if there is one.
pub fn free_memory() -> u64 {
    let available = number_after(Path::new("/proc/meminfo"), "MemAvailable:").map(|kilobytes| kilobytes << 10);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let allowances = allowances(Path::new("/sys/fs/cgroup"), &groups);
    allowances.into_iter().fold(available.or_else(without_proc_files).unwrap_or(MODEST_MEMORY), u64::min)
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

/// Half of all memory, since these systems lend what is free to their caches.
#[cfg(unix)]
fn without_proc_files() -> Option<u64> {
    // SAFETY: `sysconf` only answers.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| u64::try_from(unsafe { libc::sysconf(name) }).ok());
    Some(pages? * size? / 2)
}

#[cfg(windows)]
fn without_proc_files() -> Option<u64> {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..MEMORYSTATUSEX::default() };
    // SAFETY: it only fills in the structure, which states its own size.
    let is_known = unsafe { GlobalMemoryStatusEx(&raw mut status) } != 0;
    is_known.then_some(status.ullAvailPhys.min(status.ullAvailPageFile))
}

#[cfg(not(any(unix, windows)))]
fn without_proc_files() -> Option<u64> {
    None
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
