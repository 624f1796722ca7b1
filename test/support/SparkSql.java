import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.collection.JavaConverters;

/** Runs each statement that it reads, and answers `{types, rows}` or `{error}`. Both are lines of JSON. */
public class SparkSql {
  public static void main(String[] args) throws Exception {
    var spark = SparkSession.builder().getOrCreate();
    spark.sparkContext().setLogLevel("OFF");
    var json = new ObjectMapper();
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = input.readLine()) != null; ) {
      output.println(json.writeValueAsString(answer(spark, json.readValue(line, String.class))));
    }
    System.exit(0);
  }

  static Map<String, Object> answer(SparkSession spark, String statement) {
    try {
      var frame = spark.sql(statement);
      var types = Arrays.stream(frame.schema().fields()).map(field -> field.dataType().catalogString());
      return Map.of("types", types.toList(), "rows", frame.collectAsList().stream().map(SparkSql::plain).toList());
    } catch (Throwable error) {
      while (error.getCause() != null) error = error.getCause();
      return Map.of("error", error.toString().lines().findFirst().orElseThrow());
    }
  }

  /** A scalar is text, a timestamp counts milliseconds and a date days, and a map is a list of pairs. */
  static Object plain(Object value) {
    if (value == null) return null;
    if (value instanceof Row row) return plain(row.toSeq());
    if (value instanceof scala.Tuple2<?, ?> pair) return Arrays.asList(plain(pair._1()), plain(pair._2()));
    if (value instanceof scala.collection.Iterable<?> items) {
      return JavaConverters.asJavaCollection(items).stream().map(SparkSql::plain).toList();
    }
    if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
    if (value instanceof Instant instant) return Long.toString(instant.toEpochMilli());
    if (value instanceof LocalDate date) return Long.toString(date.toEpochDay());
    if (value instanceof BigDecimal decimal) return decimal.toPlainString();
    if (value instanceof Float number) return plain(number.doubleValue());
    if (value instanceof Double number) return Map.of("double", number.toString());
    return value.toString();
  }
}
