import static com.datastax.spark.connector.japi.CassandraJavaUtil.javaFunctions;

import com.datastax.spark.connector.ColumnRef;
import com.datastax.spark.connector.cql.TableDef;
import com.datastax.spark.connector.rdd.ReadConf;
import com.datastax.spark.connector.writer.RowWriter;
import com.datastax.spark.connector.writer.RowWriterFactory;
import com.datastax.spark.connector.writer.WriteConf;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import scala.collection.IndexedSeq;
import scala.collection.JavaConverters;
import scala.collection.Seq;

/** The Spark connector's side of spark.js. A line of JSON readies a job, the next line runs it, and each gets an answer. */
public class SparkJobs {
  /** `file` has the rows of a save, and is null for a scan. */
  public record Command(
      String api, String keyspace, String table, Map<String, String> conf,
      String file, List<String> columns, List<String> types) {}

  static final String FORMAT = "org.apache.spark.sql.cassandra";
  static final LongAdder warnings = new LongAdder();

  final SparkSession spark = SparkSession.builder().getOrCreate();
  final JavaSparkContext context = new JavaSparkContext(spark.sparkContext());
  final Map<String, JavaRDD<Object[]>> rdds = new HashMap<>();
  final Map<String, Dataset<Row>> frames = new HashMap<>();

  public static void main(String[] args) throws Exception {
    try {
      var jobs = new SparkJobs();
      countWarnings();
      var json = new ObjectMapper();
      var input = new BufferedReader(new InputStreamReader(System.in));
      for (String line; (line = input.readLine()) != null; ) {
        var command = json.readValue(line, Command.class);
        var job = command.file == null ? jobs.scan(command) : jobs.save(command);
        System.out.println("{}");
        if (input.readLine() != null) System.out.println(json.writeValueAsString(measure(job)));
      }
    } catch (Throwable error) {
      error.printStackTrace();
      System.exit(1);
    }
    System.exit(0);
  }

  /** The connector drops the server's warnings, but the Java driver logs them. */
  static void countWarnings() {
    var counter = new AbstractAppender("warnings", null, null, true, null) {
      @Override
      public void append(LogEvent event) {
        if (event.getMessage().getFormattedMessage().contains("server side warning")) warnings.increment();
      }
    };
    counter.start();
    ((Logger) LogManager.getRootLogger()).addAppender(counter);
  }

  static Map<String, Number> measure(Supplier<Map<String, Number>> job) throws Exception {
    long cpu = cpuNanos(), start = System.nanoTime();
    var result = new HashMap<>(job.get());
    result.put("seconds", (System.nanoTime() - start) / 1e9);
    result.put("micros", (cpuNanos() - cpu) / 1e3);
    result.put("warnings", warnings.sumThenReset());
    result.put("megabytes", megabytes());
    return result;
  }

  static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }

  /** The peak resident size, or without /proc the size of the heap. */
  static double megabytes() throws Exception {
    var status = Path.of("/proc/self/status");
    if (!Files.exists(status)) return Runtime.getRuntime().totalMemory() / 1048576.0;
    var peak = Files.readAllLines(status).stream().filter(line -> line.startsWith("VmHWM")).findFirst();
    return Long.parseLong(peak.orElseThrow().replaceAll("\\D", "")) / 1024.0;
  }

  /** One partition a core, which leaves the connector the most rows to group. */
  JavaRDD<Object[]> parse(Command command) {
    var types = command.types;
    return context.textFile(command.file, 2).map(line -> {
      var fields = line.split(",", -1);
      var values = new Object[fields.length];
      for (int i = 0; i < fields.length; i++) {
        values[i] = fields[i].isEmpty() ? null : switch (types.get(i)) {
          case "int" -> Integer.valueOf(fields[i]);
          case "timestamp" -> Instant.ofEpochMilli(Long.parseLong(fields[i]));
          default -> fields[i];
        };
      }
      return values;
    });
  }

  Dataset<Row> frame(Command command) {
    var schema = new StructType();
    for (int i = 0; i < command.columns.size(); i++) {
      schema = schema.add(command.columns.get(i), command.types.get(i).replace("text", "string"));
    }
    return spark.createDataFrame(parse(command).map(values -> RowFactory.create(values)), schema);
  }

  /** Counting the rows puts them in the cache. */
  Supplier<Map<String, Number>> save(Command command) {
    if (command.api.equals("RDD")) {
      var rdd = rdds.computeIfAbsent(command.file, file -> parse(command).cache());
      var writer = javaFunctions(rdd)
          .writerBuilder(command.keyspace, command.table, new ArrayWriters(command.columns))
          .withWriteConf(WriteConf.fromSparkConf(confOf(command)));
      return saving(rdd.count(), writer::saveToCassandra);
    }
    var frame = frames.computeIfAbsent(command.file, file -> frame(command).cache());
    return saving(frame.count(), frame.write().format(FORMAT).options(optionsOf(command)).mode("append")::save);
  }

  static Supplier<Map<String, Number>> saving(long rows, Runnable save) {
    return () -> {
      save.run();
      return Map.of("rows", rows);
    };
  }

  /** Every column is fetched. An aggregate in SQL would be given only the one that it names. */
  Supplier<Map<String, Number>> scan(Command command) {
    if (command.api.equals("RDD")) {
      var table = javaFunctions(context)
          .cassandraTable(command.keyspace, command.table)
          .withReadConf(ReadConf.fromSparkConf(confOf(command)));
      return () -> total(table.map(row -> row.getInt("distance")));
    }
    var frame = spark.read().format(FORMAT).options(optionsOf(command)).load();
    int at = frame.schema().fieldIndex("distance");
    return () -> total(frame.queryExecution().toRdd().toJavaRDD().map(row -> row.getInt(at)));
  }

  static Map<String, Number> total(JavaRDD<Integer> distances) {
    var sums = distances.aggregate(
        new long[2],
        (sum, distance) -> new long[] {sum[0] + 1, sum[1] + distance},
        (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
    return Map.of("rows", sums[0], "distance", sums[1]);
  }

  SparkConf confOf(Command command) {
    var conf = context.getConf();
    command.conf.forEach(conf::set);
    return conf;
  }

  static Map<String, String> optionsOf(Command command) {
    var options = new HashMap<>(command.conf);
    options.putAll(Map.of("keyspace", command.keyspace, "table", command.table));
    return options;
  }

  /** The cheapest form that a row of an RDD can have: its values are copied, and no name is looked up. */
  record ArrayWriters(List<String> columns) implements RowWriterFactory<Object[]>, RowWriter<Object[]>, Serializable {
    @Override
    public RowWriter<Object[]> rowWriter(TableDef table, IndexedSeq<ColumnRef> selected) {
      return this;
    }

    @Override
    public Seq<String> columnNames() {
      return JavaConverters.asScalaBuffer(columns);
    }

    @Override
    public void readColumnValues(Object[] row, Object[] buffer) {
      System.arraycopy(row, 0, buffer, 0, row.length);
    }
  }
}
