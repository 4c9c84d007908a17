import * as bargauge from '@grafana/grafana-foundation-sdk/bargauge';
import {
  ReduceDataOptionsBuilder,
  StackingConfigBuilder,
  VizLegendOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import {
  DashboardBuilder,
  DatasourceVariableBuilder,
  FieldColorBuilder,
  QueryVariableBuilder,
  RowBuilder,
  VariableRefresh,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

const SOURCE = { type: 'prometheus', uid: '$source' };
const GRID_WIDTH = 24;

/** `queries` holds PromQL by legend. */
function describe(panel, { title, about, unit = 'short', queries }, isInstant) {
  Object.entries(queries).forEach(([legend, expr], i) => {
    const query = new DataqueryBuilder().refId('ABCDEFGH'[i]).expr(expr).legendFormat(legend);
    panel.withTarget(isInstant ? query.instant() : query.range());
  });
  return panel.title(title).description(about).unit(unit).datasource(SOURCE);
}

const latest = () => new ReduceDataOptionsBuilder().calcs(['lastNotNull']);
/** Grafana's own default turns any figure above 80 red. */
const oneColour = () => new FieldColorBuilder().mode('fixed').fixedColor('blue');

export function figure(content) {
  const panel = new stat.PanelBuilder().reduceOptions(latest()).colorScheme(oneColour());
  return describe(panel.height(4), content, true);
}

export function bars(content) {
  const panel = new bargauge.PanelBuilder().reduceOptions(latest()).colorScheme(oneColour());
  return describe(
    panel.orientation('horizontal').displayMode('basic').min(0).height(8),
    content,
    true,
  );
}

export function lines({ isStacked, ...content }) {
  const legend = new VizLegendOptionsBuilder().showLegend(true).placement('bottom');
  const panel = new timeseries.PanelBuilder().legend(legend).axisSoftMin(0).height(8);
  if (isStacked) panel.stacking(new StackingConfigBuilder().mode('normal')).fillOpacity(60);
  return describe(panel, content, false);
}

export function variable(name, label, query, first) {
  return new QueryVariableBuilder(name)
    .label(label)
    .datasource(SOURCE)
    .query(query)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .current({ text: first, value: first });
}

/** `sections` holds, by title, lines of panels that share the width. */
export function dashboard({ uid, title, from, variables = [], sections }) {
  const builder = new DashboardBuilder(title)
    .uid(uid)
    .tags(['shoal'])
    .refresh('30s')
    .time({ from, to: 'now' })
    .withVariable(new DatasourceVariableBuilder('source').label('Source').type('prometheus'))
    .withVariable(variable('job', 'Deployment', 'label_values(shoal_build_info, job)', 'shoal'));
  for (const each of variables) builder.withVariable(each);
  let id = 0;
  for (const [heading, rows] of Object.entries(sections)) {
    builder.withRow(new RowBuilder(heading).id(++id));
    for (const row of rows) {
      for (const panel of row) builder.withPanel(panel.id(++id).span(GRID_WIDTH / row.length));
    }
  }
  return builder.build();
}
