//! For `bench/run`: hashes each line of its input with Argon2id, and prints the nanoseconds taken and the hash.

use std::error::Error;
use std::io::{Write, stdin, stdout};
use std::time::Instant;

use argon2::password_hash::PasswordHasher;
use argon2::{Algorithm, Argon2, Params, Version};

fn main() -> Result<(), Box<dyn Error>> {
    // The benchmark fails if these differ from the parameters of a stored password.
    let params = Params::new(19 * 1024, 2, 1, None).map_err(|error| error.to_string())?;
    let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
    for password in stdin().lines() {
        let (password, start) = (password?, Instant::now());
        let hash = argon2.hash_password(password.as_bytes()).map_err(|error| error.to_string())?;
        writeln!(stdout(), "{} {hash}", start.elapsed().as_nanos())?;
    }
    Ok(())
}
