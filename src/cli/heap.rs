//! Keeps a program that runs all day from holding on to the memory of its busiest moment.

/// glibc gives large blocks back only if it maps each by itself, and stops doing so after the first
/// unless it is told otherwise at the start. So this starts the program again, in the same process.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn give_large_blocks_back() {
    use std::os::unix::process::CommandExt;
    const THRESHOLD: &str = "MALLOC_MMAP_THRESHOLD_";
    // The threshold itself is no proof, since a program with capabilities has it removed.
    const MARK: &str = "FLOODWALK_RESTARTED";
    let is_done = [THRESHOLD, MARK].iter().any(|name| std::env::var_os(name).is_some());
    if let (false, Ok(program)) = (is_done, std::env::current_exe()) {
        let mut again = std::process::Command::new(program);
        // If it fails, this run goes on as it is.
        let _ =
            again.args(std::env::args_os().skip(1)).env(THRESHOLD, "65536").env(MARK, "1").exec();
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn give_large_blocks_back() {}
