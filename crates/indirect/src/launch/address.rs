//! A free display number with its lock file, its sockets and its cookie. Dropping it removes every file.

use crate::relay::{COOKIE_NAME, Cookie};
use rustix::fs::Mode;
use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::{SocketAddr, UnixListener};
use std::path::{Path, PathBuf};

const SOCKET_FOLDER: &str = "/tmp/.X11-unix";

/// Above those that servers, ssh and xvfb-run begin with.
const NUMBERS: std::ops::Range<u16> = 200..5000;

/// `FamilyLocal` in an authority file.
const LOCAL: u16 = 256;

/// A file or an empty folder that this process has made, and removes.
struct OwnPath(PathBuf);

impl Drop for OwnPath {
    fn drop(&mut self) {
        fs::remove_file(&self.0).or_else(|_| fs::remove_dir(&self.0)).ok();
    }
}

/// A folder that this process has made, and removes with all in it: `xauth` leaves lock files and copies.
struct OwnTree(PathBuf);

impl Drop for OwnTree {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).ok();
    }
}

/// The fields are dropped in their order, so the number is free only once its socket has gone.
pub struct DisplayAddress {
    number: u16,
    pub cookie: Cookie,
    authority_folder: OwnTree,
    _socket: OwnPath,
    _lock: OwnPath,
    _socket_folder: Option<OwnPath>,
}

fn random_bytes<const N: usize>() -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    File::open("/dev/urandom")?.read_exact(&mut bytes).map(|()| bytes)
}

/// Says which path an error is about.
fn about(path: impl AsRef<Path>) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.as_ref().display()))
}

fn create_lock(number: u16) -> io::Result<OwnPath> {
    let path = format!("/tmp/.X{number}-lock");
    let mut file = File::options().write(true).create_new(true).mode(0o444).open(&path).map_err(about(&path))?;
    let lock = OwnPath(path.into());
    file.write_all(format!("{:10}\n", std::process::id()).as_bytes()).map(|()| lock)
}

/// XCB tries the abstract name first, where anyone else could listen for the cookie; ssh knows only the path.
fn listen(number: u16) -> io::Result<(OwnPath, [UnixListener; 2])> {
    let path = format!("{SOCKET_FOLDER}/X{number}");
    let by_name = UnixListener::bind_addr(&SocketAddr::from_abstract_name(&path)?)?;
    let umask = rustix::process::umask(Mode::from_raw_mode(0o177));
    let by_path = UnixListener::bind(&path).map_err(about(&path));
    rustix::process::umask(umask);
    by_path.map(|by_path| (OwnPath(path.into()), [by_name, by_path]))
}

impl DisplayAddress {
    pub fn claim() -> io::Result<(DisplayAddress, [UnixListener; 2])> {
        let socket_folder = fs::create_dir(SOCKET_FOLDER).ok().map(|()| OwnPath(SOCKET_FOLDER.into()));
        if socket_folder.is_some() {
            fs::set_permissions(SOCKET_FOLDER, fs::Permissions::from_mode(0o1777))?;
        }
        for number in NUMBERS {
            let (lock, (socket, listeners)) = match create_lock(number).and_then(|lock| Ok((lock, listen(number)?))) {
                Err(error) if matches!(error.kind(), ErrorKind::AlreadyExists | ErrorKind::AddrInUse) => continue,
                claimed => claimed?,
            };
            let name = format!("evergl-{:016x}", u64::from_ne_bytes(random_bytes()?));
            let folder = std::path::absolute(std::env::temp_dir().join(name))?;
            DirBuilder::new().mode(0o700).create(&folder).map_err(about(&folder))?;
            let address = DisplayAddress {
                number,
                authority_folder: OwnTree(folder),
                cookie: random_bytes()?,
                _socket: socket,
                _lock: lock,
                _socket_folder: socket_folder,
            };
            address.write_authority()?;
            return Ok((address, listeners));
        }
        Err(io::Error::other("every display number is taken"))
    }

    /// An entry is a family and four strings, each after its length: host, display, method and cookie.
    fn write_authority(&self) -> io::Result<()> {
        let system = rustix::system::uname();
        let mut entry = LOCAL.to_be_bytes().to_vec();
        for string in [system.nodename().to_bytes(), self.number.to_string().as_bytes(), COOKIE_NAME, &self.cookie] {
            entry.extend((string.len() as u16).to_be_bytes());
            entry.extend(string);
        }
        File::options().write(true).create_new(true).mode(0o600).open(self.authority_file())?.write_all(&entry)
    }

    pub fn authority_file(&self) -> PathBuf {
        self.authority_folder.0.join("Xauthority")
    }

    /// The value for `DISPLAY`.
    pub fn name(&self, screen: u8) -> String {
        if screen == 0 { format!(":{}", self.number) } else { format!(":{}.{screen}", self.number) }
    }
}
