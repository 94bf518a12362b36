package io.nearcast.files.rows;

import io.nearcast.files.input.Input;
import io.nearcast.files.input.OtherFormats;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Limits;
import io.nearcast.formats.fields.RowKind;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.MissingResourceException;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** A streaming XML reader for GPX and KML. It never reads a DTD or an external entity. */
final class Xml {
  private static final Pattern INNER_DTD = Pattern.compile("<!DOCTYPE[^>\\[]*+\\[");

  private final XMLStreamReader reader;
  private final int blankLines;

  interface Job<T> {
    T run(Xml xml) throws XMLStreamException;
  }

  /** An element with all its content. Names are stored without their namespace prefixes. */
  record Element(String name, Map<String, String> attributes, String text, List<Element> children) {
    Stream<Element> childrenNamed(String child) {
      return children.stream().filter(one -> one.name().equals(child));
    }

    Stream<Element> descendants(String wanted) {
      return children.stream()
          .flatMap(one -> one.name().equals(wanted) ? Stream.of(one) : one.descendants(wanted));
    }

    @Nullable String textOf(String child) {
      return childrenNamed(child)
          .map(Element::text)
          .filter(text -> !text.isEmpty())
          .findFirst()
          .orElse(null);
    }
  }

  private Xml(XMLStreamReader reader, int blankLines) {
    this.reader = reader;
    this.blankLines = blankLines;
  }

  static RowSource gpxOrKmlRows(Input input, String head, RowKind kind) throws IOException {
    if (INNER_DTD.matcher(head).find()) {
      throw new UnusableInput(
          input.name
              + ": it has a DTD of its own, which is never read because it can name other files; remove the DOCTYPE");
    }
    String root = read(input, Xml::name);
    OtherFormats.checkXmlRoot(input.name, root);
    return switch (root) {
      case "gpx" -> new GpxRows(input, kind);
      case "kml", "Document" -> new KmlRows(input, kind);
      default ->
          throw new UnusableInput(
              input.name
                  + ": this XML is "
                  + BadRecord.quote(root)
                  + ", not GPX or KML; convert it to GeoJSON");
    };
  }

  static <T> T read(Input input, Job<T> job) throws IOException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // GPS devices write namespace prefixes that they never declare.
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
    try (BufferedReader text = input.text()) {
      int blankLines = skipSpace(text);
      try {
        Xml xml = new Xml(factory.createXMLStreamReader(text), blankLines);
        if (!xml.nextStartTag()) {
          throw new XMLStreamException("it has no element");
        }
        return job.run(xml);
      } catch (XMLStreamException | MissingResourceException e) {
        // For some DTD errors, the JDK throws MissingResourceException as it lacks their message.
        int line =
            e instanceof XMLStreamException xml && xml.getLocation() != null
                ? xml.getLocation().getLineNumber()
                : 1;
        throw new UnusableInput(
            input.name
                + ":"
                + (blankLines + line)
                + ": not valid XML: "
                + String.valueOf(e.getMessage()).replaceFirst("(?s).*Message: ", ""),
            e);
      }
    }
  }

  /** XML allows nothing before its declaration, but editors put blank lines there. */
  private static int skipSpace(BufferedReader text) throws IOException {
    for (int lines = 0; ; ) {
      text.mark(1);
      int c = text.read();
      if (!Character.isWhitespace(c)) {
        text.reset();
        return lines;
      }
      lines += c == '\n' ? 1 : 0;
    }
  }

  boolean nextStartTag() throws XMLStreamException {
    while (nextTag()) {
      if (isStart()) {
        return true;
      }
    }
    return false;
  }

  boolean nextTag() throws XMLStreamException {
    while (reader.hasNext()) {
      reader.next();
      if (reader.hasName()) {
        return true;
      }
    }
    return false;
  }

  boolean isStart() {
    return reader.isStartElement();
  }

  String name() {
    return reader.getLocalName().substring(reader.getLocalName().indexOf(':') + 1);
  }

  long line() {
    return blankLines + (long) reader.getLocation().getLineNumber();
  }

  Element readElement() throws XMLStreamException {
    return readElement(0);
  }

  private Element readElement(int depth) throws XMLStreamException {
    if (depth > Limits.NESTING) {
      throw new XMLStreamException("its elements nest too deep", reader.getLocation());
    }
    String name = name();
    Map<String, String> attributes = new HashMap<>();
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      attributes.put(reader.getAttributeLocalName(i), reader.getAttributeValue(i));
    }
    StringBuilder text = new StringBuilder();
    List<Element> children = new ArrayList<>();
    for (int event; (event = reader.next()) != XMLStreamConstants.END_ELEMENT; ) {
      if (event == XMLStreamConstants.START_ELEMENT) {
        children.add(readElement(depth + 1));
      } else if (event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA) {
        text.append(reader.getText());
      }
    }
    return new Element(name, attributes, text.toString().strip(), children);
  }
}
