package io.nearcast.app.terminal;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.TimeUnit;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar on standard error, shown if that is a terminal and the work takes a while. */
public final class ProgressMeter implements AutoCloseable {

  private static final int WIDTH = 78;
  private static final long QUIET_NANOS = TimeUnit.MILLISECONDS.toNanos(700);

  private final long start = System.nanoTime();
  private final @Nullable ProgressBar bar;

  /** A total of -1 means that the amount of work is unknown. */
  public ProgressMeter(String task, long total) {
    bar =
        !Console.ON_TERMINAL
            ? null
            : new ProgressBarBuilder()
                .setTaskName(task.length() > 24 ? "..." + task.substring(task.length() - 21) : task)
                .setInitialMax(total)
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis(200)
                .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
                .build();
  }

  private void draw(String line) {
    if (System.nanoTime() - start > QUIET_NANOS) {
      Console.status(line);
    }
  }

  public void reach(long done) {
    if (bar != null) {
      bar.stepTo(done);
    }
  }

  /** Wraps the stream with a progress bar that counts the kilobytes read. */
  public static InputStream reading(String file, long size, InputStream bytes) {
    ProgressMeter progress = new ProgressMeter(file, size / 1000);
    return new FilterInputStream(bytes) {
      private long count;

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        int read = super.read(into, offset, length);
        count += Math.max(0, read);
        progress.reach(count / 1000);
        return read;
      }

      @Override
      public void close() throws IOException {
        progress.close();
        super.close();
      }
    };
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      Console.status("");
    }
  }
}
