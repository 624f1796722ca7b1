-- parse_url. The addresses are only parsed.
SELECT url, parse_url(url, 'PROTOCOL') AS a, parse_url(url, 'AUTHORITY') AS b, parse_url(url, 'USERINFO') AS c, parse_url(url, 'HOST') AS d, parse_url(url, 'PATH') AS e,
  parse_url(url, 'QUERY') AS f, parse_url(url, 'FILE') AS g, parse_url(url, 'REF') AS h, parse_url(url, 'QUERY', 'x') AS i FROM VALUES
  'https://me:pw@Shop.example:8080/a%20b/c;v=1?x=1&y=&x=2&z#top', 'http://shop.example', 'http://shop.example?x=é#', 'http://shop.example./?', '', '/a/b?x=1', 'shop.example/a',
  '//shop.example/a', 'mailto:me@shop.example?x=1#f', 'localhost:80/a', 'file:///tmp/a', 'file:/a', 'http://', 'http://#f', 'http:', ':a', '1a://b', 'a/b:c',
  'http://my_host/a', 'http://köln.example/', 'http://a.1b/', 'http://-a/', 'http://a:x/', 'http://a:/', 'http://a:2147483648/', 'http://a@b@c/', 'http://@a/',
  'http://127.0.0.1:1/', 'http://127.0.0.256/', 'http://127.1/', 'http://[::1]:80/', 'http://[::ffff:127.0.0.1%lo]/', 'http://[1:2]/', 'http://[::1',
  'http://a/b c', ' http://a/', 'http://a/%zz', 'http://a/[b]', 'http://a/?x=[b]', 'http://a/?x=a|b', 'http://a/#b#c', 'http://a/😀', 'http://a/\u00a0', NULL t(url)
@part = 'host' | 'PORT' | 'constructor' | '' | NULL | 'HOST', 'x' | 'QUERY', 'y' | 'QUERY', 'z' | 'QUERY', 'X' | 'QUERY', '' | 'QUERY', 'u.s' | 'QUERY', 'x+' | 'QUERY', '(' | 'QUERY', NULL | 'QUERY', 1
parse_url('http://a/?ax=0&x=a+b%21=&y=&z&=e&u_s=1', {part})
parse_url('http://a/')
parse_url(1, 'PATH')
