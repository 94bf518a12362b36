package io.nearcast.files.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.fields.RowKind;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/** A file or standard input, unzipped and decoded, which can be read any number of times. */
public final class Input implements AutoCloseable {
  private static final int BUFFER = 1 << 16;

  private static final Pattern XML_ENCODING =
      Pattern.compile("^<\\?xml[^>]*encoding=[\"']((?i:iso|windows|shift|euc|gb|koi)[\\w-]+)[\"']");

  /** The file's name in messages. A file inside a zip is named ZIP/FILE. */
  public String name;

  private Path path;
  private final ReadListener listener;
  private Charset charset = UTF_8;

  /** Set this to make the listener show the progress of the next read, and of that one only. */
  public boolean watched;

  /** Whether the file is UTF-8 with some malformed bytes, which are decoded as U+FFFD. */
  public boolean damaged;

  private boolean workbook;
  private String stemSource; // The name from which stem() is cut.
  private final List<Path> tempFiles = new ArrayList<>();

  private Input(String name, Path path, ReadListener listener) {
    this.name = name;
    this.path = path;
    this.listener = listener;
    stemSource = name;
  }

  /** Opens a file, or standard input for "-". A pipe is first copied to a temporary file. */
  public static Input open(String name, RowKind kind, ReadOptions options, ReadListener listener)
      throws IOException {
    boolean stdin = name.equals("-");
    Path path = Path.of(name);
    if (!stdin && Files.isDirectory(path)) {
      throw new UnusableInput(name + ": this is a folder; name the files in it");
    }
    Input input = new Input(stdin ? "stdin" : name, path, listener);
    try {
      if (stdin || (Files.exists(path) && !Files.isRegularFile(path))) {
        try (InputStream from = stdin ? System.in : Files.newInputStream(path);
            OutputStream to = input.newTempFile()) {
          from.transferTo(to);
        }
      }
      input.unzip(kind, options);
      if (!input.workbook) {
        String start = input.firstBytes();
        OtherFormats.checkMagicBytes(input.name, start);
        input.charset =
            options.encoding() != null ? options.encoding() : input.detectCharset(start);
      }
      return input;
    } catch (IOException | RuntimeException e) {
      input.close();
      throw e;
    }
  }

  private OutputStream newTempFile() throws IOException {
    path = Files.createTempFile("nearcast", ".input");
    path.toFile().deleteOnExit();
    tempFiles.add(path);
    return Files.newOutputStream(path);
  }

  /** Unpacks up to two levels, because a zip may hold a workbook, which is itself a zip. */
  private void unzip(RowKind kind, ReadOptions options) throws IOException {
    for (int depth = 0; depth < 2 && !workbook && isZip(); depth++) {
      try (Archive zip = new Archive(name, path, options)) {
        workbook = zip.isWorkbook();
        if (workbook) {
          zip.verifyAllEntries();
        } else {
          String file = zip.chooseDataFile(kind);
          name = name + "/" + file;
          // A KMZ's main file is always doc.kml, so the archive's own name says more.
          stemSource = file.endsWith("doc.kml") ? stemSource : file;
          try (OutputStream to = newTempFile()) {
            zip.unpack(file, to);
          }
        }
      }
    }
  }

  private boolean isZip() throws IOException {
    try (InputStream in = Files.newInputStream(path)) {
      return new String(in.readNBytes(4), StandardCharsets.ISO_8859_1).matches("PK(\3\4|\5\6)");
    }
  }

  private String firstBytes() throws IOException {
    try (InputStream in = bytes()) {
      return new String(in.readNBytes(300), StandardCharsets.ISO_8859_1);
    }
  }

  public Optional<Path> workbook() {
    return workbook ? Optional.of(path) : Optional.empty();
  }

  /** The file name without folder or extension. It is the user id if the file has no ids. */
  public String stem() {
    String file = stemSource.substring(stemSource.lastIndexOf('/') + 1);
    return file.replaceFirst("(?i)(?<=.)\\.gz$", "").replaceFirst("(?<=.)\\.[^.]*$", "");
  }

  public BufferedReader text() throws IOException {
    BufferedReader reader = new BufferedReader(new InputStreamReader(bytes(), charset), BUFFER);
    try {
      do {
        reader.mark(1);
      } while (reader.read() == '\uFEFF');
      reader.reset();
      return reader;
    } catch (IOException e) {
      reader.close();
      throw e;
    }
  }

  public String head() throws IOException {
    try (Reader reader = text()) {
      CharBuffer head = CharBuffer.allocate(BUFFER);
      while (head.hasRemaining() && reader.read(head) >= 0) {
        // Each read adds to the buffer.
      }
      return head.flip().toString();
    }
  }

  private InputStream bytes() throws IOException {
    InputStream raw = Files.newInputStream(path);
    InputStream in =
        new BufferedInputStream(
            watched ? listener.watch(name, Files.size(path), raw) : raw, BUFFER);
    watched = false;
    try {
      in.mark(2);
      boolean gzipped = in.read() == 0x1f && in.read() == 0x8b;
      in.reset();
      return gzipped ? new GZIPInputStream(in, BUFFER) : in;
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  private Charset detectCharset(String start) throws IOException {
    if (start.startsWith("\u00ff\u00fe\0\0") || start.startsWith("\0\0\u00fe\u00ff")) {
      return Charset.forName("UTF-32");
    }
    if (start.startsWith("\u00ff\u00fe") || start.matches("(?s)[^\0]\0[^\0]\0.*")) {
      return StandardCharsets.UTF_16LE;
    }
    if (start.startsWith("\u00fe\u00ff") || start.matches("(?s)\0[^\0]\0[^\0].*")) {
      return StandardCharsets.UTF_16BE;
    }
    Matcher declared = XML_ENCODING.matcher(start);
    return declared.find() && Charset.isSupported(declared.group(1))
        ? Charset.forName(declared.group(1))
        : utf8OrWindows(start);
  }

  /** Chooses by counting well-formed multi-byte sequences, which a code page rarely produces. */
  private Charset utf8OrWindows(String start) throws IOException {
    long wellFormed = 0;
    long broken = 0;
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer bytes = ByteBuffer.allocate(BUFFER);
    CharBuffer chars = CharBuffer.allocate(BUFFER);
    try (InputStream in = bytes()) {
      for (boolean ended = false; !ended; bytes.compact()) {
        int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
        ended = count < 0;
        bytes.position(bytes.position() + Math.max(0, count)).flip();
        CoderResult result = decoder.decode(bytes, chars, ended);
        while (result.isError()) {
          broken++;
          result = decoder.decode(bytes.position(bytes.position() + result.length()), chars, ended);
        }
        for (int i = 0; i < chars.position(); i++) {
          wellFormed += chars.get(i) > 0x7f ? 1 : 0;
        }
        chars.clear();
      }
    }
    boolean binary = start.indexOf(0) >= 0;
    if (broken > wellFormed && !binary) {
      CodePages text = new CodePages();
      try (InputStream in = bytes()) {
        for (int count; (count = in.read(bytes.array())) >= 0; ) {
          for (int i = 0; i < count; i++) {
            text.accept(bytes.array()[i]);
          }
        }
      }
      listener.note(
          name
              + ": not UTF-8, so read as Windows-1252, as in "
              + text.checkWestern(name)
              + " (--encoding names another)");
      return CodePages.WESTERN;
    }
    damaged = broken > 0;
    return UTF_8;
  }

  @Override
  public void close() throws IOException {
    for (Path copy : tempFiles) {
      Files.deleteIfExists(copy);
    }
  }
}
