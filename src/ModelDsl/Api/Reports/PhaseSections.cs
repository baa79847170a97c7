using ModelDsl.Specification;

namespace ModelDsl.Api;

/// <summary>The tables of a run in phases, and the part of its report that shows them.</summary>
internal static class PhaseSections
{
    public static string Title(PhaseComposer composer) =>
        string.Join(", ", composer.Phases.Select(phase => phase.Model.ModelType.Name).Distinct());

    /// <summary>One for each phase, in its own model.</summary>
    public static RunTable[] Tables(PhaseComposer composer, RunTable whole)
    {
        RunTable TableOf(PhaseView view)
        {
            var part = view.Part(whole.Trajectories);
            double[] times = [.. part.Timeline.MoveTimes.Select(time => part.Times[part.Timeline.IndexOf(time)])];
            return new(part, view.Part(whole.Integration, whole.Trajectories), times);
        }

        return [.. composer.Phases.Select((_, phase) => TableOf(new(composer, phase)))];
    }

    public static void Write(Page page, PhaseComposer composer, RunTable whole)
    {
        var tables = Tables(composer, whole);
        object?[] Row(RunTable table, int phase)
        {
            var trajectories = table.Trajectories;
            double[] lengths = [.. Enumerable.Range(0, trajectories.Count).Select(scenario => trajectories.TimesOf(scenario)[^1])];
            return [phase, table.Model.ModelType.Name, table.MedianClock(0), lengths.Min(), lengths.Max()];
        }

        page.Section("Phases");
        if (whole.Spec.HasOwnTimes)
            page.Table(["Phase", "Model", "Median start", "Least length", "Greatest length"], tables.Select(Row));
        else
            page.Table(["Phase", "Model", "Start", "Length"], tables.Select(Row).Select(row => row[..^1]));

        RunSections.Trajectories(page, tables);
    }
}
