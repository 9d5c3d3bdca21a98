//! Catching the signals that would end the process, so that a command can first undo what it has begun.

use std::io;

/// Completes at the first such signal. From this call on, none of them ends the process.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use std::task::Poll;

    use tokio::signal::unix::{SignalKind, signal};

    let listen = |number| signal(SignalKind::from_raw(number));
    let mut listeners = ending_signals().into_iter().map(listen).collect::<io::Result<Vec<_>>>()?;
    Ok(std::future::poll_fn(move |context| {
        let has_come = listeners.iter_mut().any(|listener| listener.poll_recv(context).is_ready());
        if has_come { Poll::Ready(()) } else { Poll::Pending }
    }))
}

/// Completes at Ctrl-C or Ctrl-Break, or when the console is closed.
#[cfg(windows)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows;

    let mut interrupt = windows::ctrl_c()?;
    let mut quit = windows::ctrl_break()?;
    let mut close = windows::ctrl_close()?;
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = quit.recv() => {}, _ = close.recv() => {} }
    })
}

/// All but SIGKILL, which cannot be caught, and those that report a fault of the process itself.
#[cfg(unix)]
fn ending_signals() -> Vec<i32> {
    use libc::{SIGABRT, SIGALRM, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ};

    let mut signals =
        vec![SIGINT, SIGTERM, SIGQUIT, SIGABRT, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];
    #[cfg(target_os = "linux")]
    signals.extend([libc::SIGIO, libc::SIGPWR].into_iter().chain(libc::SIGRTMIN()..=libc::SIGRTMAX()));
    if !ignores_hangups() {
        signals.push(libc::SIGHUP);
    }
    signals
}

/// Whether the process was started as `nohup` starts one. Asking the system takes unsafe code, but a child inherits an
/// ignored signal, so a shell that survives its own SIGHUP gives the answer.
#[cfg(unix)]
fn ignores_hangups() -> bool {
    let shell = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).env_clear().output();
    shell.is_ok_and(|shell| shell.status.success())
}
