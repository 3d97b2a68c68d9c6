//! What Linux tells about the machine and its processes.

use std::fs;
use std::thread;
use std::time::Duration;

use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage, setrlimit};
use nix::sys::time::TimeValLike;
use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;

use crate::Result;

pub fn describe() -> Result<String> {
    let cpu = field("/proc/cpuinfo", "model name").unwrap_or_else(|_| "unknown processor".into());
    let kernel = fs::read_to_string("/proc/sys/kernel/osrelease")?;
    Ok(format!("{cpu}, {} cores, Linux {}", thread::available_parallelism()?, kernel.trim()))
}

/// Over the last minute.
pub fn load_average() -> Result<String> {
    Ok(fs::read_to_string("/proc/loadavg")?.split(' ').take(1).collect())
}

/// Keeps this thread, and the threads and programs that it starts, on one core until it is dropped.
pub struct Pinned(CpuSet);

impl Pinned {
    pub fn here() -> Result<Self> {
        let (before, mut one) = (sched_getaffinity(Pid::from_raw(0))?, CpuSet::new());
        one.set(sched_getcpu()?)?;
        sched_setaffinity(Pid::from_raw(0), &one)?;
        Ok(Self(before))
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _ = sched_setaffinity(Pid::from_raw(0), &self.0);
    }
}

/// The processor time of a running process, in all its threads.
pub fn cpu_time(process: u32) -> Result<Duration> {
    Ok(clock_getcpuclockid(Pid::from_raw(process.try_into()?))?.now()?.into())
}

/// The processor time of all the programs that this one has started and seen end.
pub fn cpu_time_of_children() -> Result<Duration> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let micros = (usage.user_time() + usage.system_time()).num_microseconds();
    Ok(Duration::from_micros(micros.try_into()?))
}

/// The most memory that a running process has had resident, in bytes.
pub fn peak_memory(process: u32) -> Result<u64> {
    let peak = field(&format!("/proc/{process}/status"), "VmHWM")?;
    Ok(peak.trim_end_matches(" kB").parse::<u64>()? * 1024)
}

pub fn allow_many_files() -> Result {
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    Ok(setrlimit(Resource::RLIMIT_NOFILE, most, most)?)
}

fn field(path: &str, name: &str) -> Result<String> {
    let text = fs::read_to_string(path)?;
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.split_once(':'));
    Ok(value.ok_or_else(|| format!("{path} has no {name}"))?.1.trim().to_owned())
}
