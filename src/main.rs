fn main() -> std::process::ExitCode {
    floodwalk::run()
}
