-- Edge values, for the cases of every group.
@int = 0 | 1 | -1 | 7 | 2147483647 | -2147483648 | CAST(NULL AS INT)
@small = 0 | 1 | -1 | 3 | -3 | 100 | CAST(NULL AS INT)
@long = 5L | -9007199254740993L | 9223372036854775807L | -9223372036854775808L
@double = 0.0D | -0.0D | 0.5D | -1.5D | 2.5D | 1E10D | 1.0E-5D | 1E308D | double('NaN') | double('Infinity') | double('-Infinity') | CAST(NULL AS DOUBLE)
@decimal = 0.0 | 1.25 | -2.5 | 0.001 | 99999999999999999999.999999999999999999 | CAST(1.5 AS DECIMAL(38,18)) | CAST(NULL AS DECIMAL(5,2))
@text = '' | 'a' | 'Spark SQL' | '  two  words ' | 'Köln ß' | 'a😀b' | CAST(NULL AS STRING)
@date = DATE '2024-02-29' | DATE '2023-01-01' | DATE '2021-01-03' | DATE '1969-12-31' | DATE '0001-01-01' | CAST(NULL AS DATE)
@timestamp = TIMESTAMP '2024-02-29 23:59:59.999999' | TIMESTAMP '2024-03-10 07:30:00' | TIMESTAMP '1969-12-31 23:59:59.5' | CAST(NULL AS TIMESTAMP)
@boolean = true | false | CAST(NULL AS BOOLEAN)
@array = array(3, 1, 2) | array(1, NULL, 1) | CAST(array() AS ARRAY<INT>) | CAST(NULL AS ARRAY<INT>)
