//! Access control lists, which say who may open a file. A new file takes its directory's.
//!
//! A list is handled as the text that Windows makes of it, such as `D:AI(A;ID;FA;;;SY)(A;;FR;;;WD)`.
//! Each entry has its kind, flags and rights, and last the people whom it is for.

use std::collections::HashSet;
use std::fs::File;
use std::io;

use windows_permissions::constants::SeObjectType::SE_FILE_OBJECT;
use windows_permissions::constants::SecurityInformation as Parts;
use windows_permissions::wrappers::{
    ConvertSecurityDescriptorToStringSecurityDescriptor as to_text, GetSecurityInfo,
    SetSecurityInfo,
};
use windows_permissions::{LocalBox, SecurityDescriptor};

use super::creating::is_lacking;

/// Opens `output` to those who can open `original`, and to its own owner, who has read that.
/// If the list of `original` cannot be read, that leaves only the owner.
pub fn copy(original: &File, output: &File) -> io::Result<()> {
    match entries_of(original) {
        Ok(None) => Ok(()),
        Ok(Some(entries)) => give(output, entries),
        Err(error) => give(output, String::new()).and(Err(error)),
    }
}

fn give(output: &File, mut entries: String) -> io::Result<()> {
    let present = entries_of(output)?;
    // That is usual within one directory, and the output can go on inheriting from it.
    if present.as_ref() == Some(&entries) {
        return Ok(());
    }
    let owner = describe(output, Parts::Owner)?;
    let for_owner = format!("(A;;FA;;;{})", owner.trim_start_matches("O:"));
    if !entries.contains(&for_owner) {
        entries += &for_owner;
    }
    if present.as_ref() == Some(&entries) {
        return Ok(());
    }
    let descriptor: LocalBox<SecurityDescriptor> = format!("D:P{entries}").parse()?;
    // A protected list takes nothing from its directory.
    let parts = Parts::Dacl | Parts::ProtectedDacl;
    let handle = &mut output.try_clone()?;
    SetSecurityInfo(
        handle,
        SE_FILE_OBJECT,
        parts,
        None,
        None,
        descriptor.dacl(),
        None,
    )?;
    // Some file systems accept a list, and keep another.
    let is_kept = |kept: String| people_in(&kept).is_subset(&people_in(&entries));
    if !entries_of(output)?.is_some_and(is_kept) {
        return Err(io::Error::other("the file system lets more people in"));
    }
    Ok(())
}

fn people_in(entries: &str) -> HashSet<&str> {
    let last_fields = entries
        .split_terminator(')')
        .map(|entry| entry.rsplit(';').next());
    last_fields.flatten().collect()
}

/// `None` if there is no list, which lets everyone in.
fn entries_of(file: &File) -> io::Result<Option<String>> {
    match describe(file, Parts::Dacl) {
        Err(error) if is_lacking(&error) => Ok(None),
        list => Ok(entries_in(&list?)),
    }
}

fn entries_in(list: &str) -> Option<String> {
    let first_entry = list.find('(').unwrap_or(list.len());
    let (heading, entries) = list.split_at(first_entry);
    let is_list = heading.starts_with("D:") && !heading.contains("NO_ACCESS_CONTROL");
    is_list.then(|| entries.split_inclusive('(').map(as_own).collect())
}

/// Takes away the flag `ID`, which marks an entry as inherited. Each flag has two letters.
fn as_own(entry: &str) -> String {
    let [kind, flags, rest] = Vec::from_iter(entry.splitn(3, ';'))[..] else {
        return entry.into();
    };
    let others = flags.as_bytes().chunks(2).filter(|flag| flag != b"ID");
    let flags = String::from_iter(others.map(String::from_utf8_lossy));
    format!("{kind};{flags};{rest}")
}

fn describe(file: &File, parts: Parts) -> io::Result<String> {
    let descriptor = GetSecurityInfo(file, SE_FILE_OBJECT, parts)?;
    Ok(to_text(&descriptor, parts)?.to_string_lossy().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inherited_entries_become_a_files_own() {
        let entries = entries_in("D:AI(D;;FR;;;BG)(A;OICIID;FA;;;SY)(A;ID;0x1200a9;;;BU)");
        let own = "(D;;FR;;;BG)(A;OICI;FA;;;SY)(A;;0x1200a9;;;BU)";
        assert_eq!(entries.as_deref(), Some(own));
        assert_eq!(entries_in("D:P").as_deref(), Some(""));
        assert_eq!(["", "D:NO_ACCESS_CONTROL"].map(entries_in), [None, None]);
    }
}
