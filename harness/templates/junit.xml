<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="tourgate">
{%- for suite in suites %}
  <testsuite name="{{ suite.name }}" tests="{{ suite.cases.len() }}" failures="{{ suite.failures() }}" errors="0" skipped="{{ suite.skipped() }}" time="{{ "{:.3}"|format(suite.seconds()) }}">
  {%- for case in suite.cases %}
    <testcase classname="{{ suite.name }}" name="{{ case.name }}" time="{{ "{:.3}"|format(case.seconds) }}">
    {%- if let Some(first) = case.failures.first() %}
      <failure message="{{ first }}">{{ case.failures.join("\n") }}</failure>
    {% else if let Some(why) = case.skipped -%}
      <skipped message="{{ why }}"/>
    {%- endif -%}
    {%- if !case.notes.is_empty() -%}
      <system-out>{{ case.notes.join("\n") }}</system-out>
    {%- endif -%}
    </testcase>
  {%- endfor %}
  </testsuite>
{%- endfor %}
</testsuites>
