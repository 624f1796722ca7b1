-- LIKE
@subject = '' | 'Spark' | 'a😀b' | 'a\nb' | '5%_\\' | CAST(NULL AS STRING)
@like = '' | '%' | 'S%' | '%a%b' | 'a_b' | '_\\%\\_\\\\' | 's%K' | 'a.b' | NULL
{subject} LIKE {like}
{subject} ILIKE 's%K'
'KÖLN' ILIKE 'kö_n'
'a%' LIKE 'a/%' ESCAPE '/'
'a\\b' LIKE 'a\\_' ESCAPE '/'
'A_' ILIKE 'a#_' ESCAPE '#'
'a%' LIKE 'a%%' ESCAPE '%'
'ab' LIKE 'a\\b'
'a' LIKE 'a\\'
'a' LIKE 'a' ESCAPE 'xy'
'abc' NOT LIKE ANY ('a%', 'x%')
like(123, '1%')
ilike('a', 'A')

-- Regular expressions
@line = '' | 'ab 12-345 Ab_c' | 'Köln\u000B😀 a.b' | 'a\rb \n'
@regex = r'a' | r'\d+' | r'(\w)(\d)?' | r'\s' | r'a.b' | r'(?s)a.b' | r'^a' | r'[bc ]$' | r'\s+$' | r'\bA?b' | r'[^a-z\s]' | r'(?i)A[A-B]' | r'(?i)Ö' | r'a|ab' | r'\d{2,}?' | r'b*' | r'^\w*' | r'\p{L}+' | r'[\W\d]' | r'\Q.\E' | ''
{line} RLIKE {regex}
regexp_replace({line}, {regex}, '<$0>')
regexp_extract_all({line}, {regex}, 0)
split({line}, {regex})
@more = r'\p{Alpha}\p{Punct}' | r'\P{Lu}\h' | r'[]a]' | r'[a\-c-]' | r'\x41\u0062' | r'\x{1F600}' | r'(?<n>b)\z' | r'\Aa' | r'\v' | r'}]' | r'[[:alpha:]]' | r'[a-z&&[^b]]' | r'a(?=b)' | r'(a)\1' | r'a++' | r'(a*)*' | r'(?m)^b' | r'(?i)[^a]+' | r'(?:\d+-)+' | r'\S+\B' | r'.{3}' | r'[\d-x]+'
regexp_extract('aab 12-345 Ab_c}]\n😀b', {more}, 0)
@broken = '(' | ')' | '[a' | '*a' | 'a{' | 'a{2,1}' | '[b-a]' | r'\y' | '\\'
'a' RLIKE {broken}
regexp('abc', 'b')
'a.b+' RLIKE r'^\Qa.\E[b][+.^]{1}$'
'a\u0000' LIKE 'a_'
'a\\b' LIKE 'a\\%' ESCAPE '/'
regexp_replace('a😀b', '[^a]', '-')
regexp_replace('a😀b', r'\W', '-')
regexp_extract_all('ab ab', r'\b\w', 0)
split('a😀b😀', '😀')
split('aXbxc', '(?i)(x)')
regexp_like(NULL, 'b')
regexp_like('a', NULL)
'a\r\n' RLIKE 'a$'
'a\r\n' RLIKE r'a\r$'
'a\n\n' RLIKE 'a$'
'a\u2028' RLIKE '^b$|^a$'
'\u212A' RLIKE '(?i)k'
@replacement = '' | '$2$1' | r'\$1\\' | '$10' | '$' || '{x}' | r'\1' | '$3' | '$' | NULL
regexp_replace('ab a', '(?<x>a)(b)?', {replacement})
regexp_replace('a  b c', r'\s*', '')
regexp_replace('ab', '$', '!')
regexp_replace('ab', '^', '!')
regexp_replace('  a b  ', r'^\s*|\s*$', '')
regexp_replace(NULL, 'a', 'b')
@from = 1 | 2 | 4 | 9 | 0
regexp_replace('aöaa', '^a|ö', '-', {from})
@group = 0 | 1 | 2 | 3 | -1 | NULL
regexp_extract('a ab', '(a)(b)?', {group})
regexp_extract_all('a ab', '(a)(b)?', {group})
regexp_extract({subject}, '(a.)')
regexp_extract_all({subject}, '(a.)')
regexp_count({subject}, '[a-z]')
regexp_count('aaa', '^a')
regexp_substr({subject}, 'a.')
regexp_substr('a', 'b*')
@separator = ',' | '[,;]+' | r'\|' | '' | NULL
split(',a,;ö|,,', {separator}, {small})
split(NULL, ',')
split('', ',', 2)

-- Through columns
@rows = FROM VALUES ('ab 12', r'(\d)', 1), ('Köln', '(ö|l)', 0), ('', '(a)', 1), ('a,b,', '(,)', 1), (NULL, '(a)', 1), ('a', NULL, 1), ('a', '(a)', NULL) AS t(s, p, n)
SELECT s RLIKE p, regexp_replace(s, p, '[$1]'), regexp_replace(s, 'a', s), regexp_extract(s, p), regexp_extract(s, p, n), regexp_extract_all(s, p, n), regexp_count(s, p), regexp_substr(s, p), split(s, p), split(s, p, n + 1) {rows}
SELECT s RLIKE r'\d$', regexp_replace(s, '[a-z]', '$0$0'), regexp_extract(s, '(.)(.)', 2), split(s, ','), split(s, ''), split(s, ',', 2), s LIKE 'a%', s LIKE '_ö%', s ILIKE 'KÖ%' {rows}
SELECT s LIKE p, s ILIKE p FROM VALUES ('ab', 'a_'), ('Ab', 'a%'), ('a%', r'a\%'), ('ab', r'a\%'), ('a', NULL), (NULL, '%') AS t(s, p)
SELECT s RLIKE p FROM VALUES ('ab', 'a'), ('ab', 'a(?!b)') AS t(s, p)
SELECT regexp_replace(s, p, 'x') FROM VALUES ('ab', 'a'), ('ab', 'b*') AS t(s, p)
regexp_replace('ab a', '(?<x>a)(b)?', '${x}')
'$' '{x}'
regexp_like('abc', 'b+')
