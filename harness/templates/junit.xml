<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="tourgate">
{%- for suite in suites %}
  <testsuite name="{{ suite.name }}" tests="{{ suite.cases.len() }}" failures="{{ suite.failures() }}" errors="0">
  {%- for case in suite.cases %}
    <testcase classname="{{ suite.name }}" name="{{ case.name }}" time="{{ "{:.3}"|format(case.seconds) }}">
    {%- if let Some(first) = case.failures.first() %}
      <failure message="{{ first }}">{{ case.failures.join("\n") }}</failure>
    {% else if case.is_skipped -%}
      <skipped/>
    {%- endif -%}
    </testcase>
  {%- endfor %}
  </testsuite>
{%- endfor %}
</testsuites>
