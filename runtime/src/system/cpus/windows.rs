//! On Windows a new thread takes the affinity of the process. Only its first 64 CPUs can be named.

use windows_sys::Win32::System::SystemInformation::{
    GetLogicalProcessorInformation, RelationProcessorCore, SYSTEM_LOGICAL_PROCESSOR_INFORMATION,
};
use windows_sys::Win32::System::Threading::{
    GetCurrentProcess, GetCurrentProcessorNumber, GetCurrentThread, GetProcessAffinityMask, SetProcessAffinityMask,
    SetThreadAffinityMask,
};

/// Room for the cores and caches of 64 CPUs.
const MOST_RECORDS: usize = 512;

pub fn allowed() -> Option<Vec<usize>> {
    let (mut mask, mut whole_system) = (0, 0);
    // SAFETY: it only fills in the two masks.
    unsafe { GetProcessAffinityMask(GetCurrentProcess(), &raw mut mask, &raw mut whole_system) };
    (mask != 0).then(|| (0..usize::BITS as usize).filter(|cpu| mask >> cpu & 1 == 1).collect())
}

pub fn first_of_core(cpu: usize) -> Option<usize> {
    let mut records = vec![SYSTEM_LOGICAL_PROCESSOR_INFORMATION::default(); MOST_RECORDS];
    let mut bytes = size_of_val(&records[..]) as u32;
    // SAFETY: it writes no more than that many bytes. Records that it leaves alone name no CPU.
    unsafe { GetLogicalProcessorInformation(records.as_mut_ptr(), &raw mut bytes) };

    let mut cores = records.iter().filter(|record| record.Relationship == RelationProcessorCore);
    let core = cores.find(|core| core.ProcessorMask >> cpu & 1 == 1)?;
    Some(core.ProcessorMask.trailing_zeros() as usize)
}

/// Ties the whole process to some CPUs. Says whether it could.
pub fn confine(cpus: &[usize]) -> bool {
    let mask = cpus.iter().map(|cpu| 1_usize << cpu).sum();
    // SAFETY: it only sets the mask.
    unsafe { SetProcessAffinityMask(GetCurrentProcess(), mask) != 0 }
}

pub fn pin_thread(cpu: usize) {
    // SAFETY: it only sets the mask.
    unsafe { SetThreadAffinityMask(GetCurrentThread(), 1 << cpu) };
}

pub fn current() -> Option<u32> {
    // SAFETY: it only answers.
    Some(unsafe { GetCurrentProcessorNumber() })
}
