//! Compressed MusicXML: a zip archive that names its score.

use std::io::{Cursor, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

const MEDIA_TYPE: &str = "application/vnd.recordare.musicxml";
const CONTAINER: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"#;

pub(super) fn pack(score: &[u8]) -> ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    // The standard wants the media type first and uncompressed.
    for (name, method, contents) in [
        ("mimetype", CompressionMethod::Stored, MEDIA_TYPE.as_bytes()),
        ("META-INF/container.xml", CompressionMethod::Deflated, CONTAINER.as_bytes()),
        ("score.musicxml", CompressionMethod::Deflated, score),
    ] {
        let undated = SimpleFileOptions::default().last_modified_time(DateTime::default());
        archive.start_file(name, undated.compression_method(method))?;
        archive.write_all(contents)?;
    }
    Ok(archive.finish()?.into_inner())
}
