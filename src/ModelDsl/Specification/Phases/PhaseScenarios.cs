using static System.FormattableString;

namespace ModelDsl.Specification;

/// <summary>The scenarios of all phases as one table.</summary>
internal static class PhaseScenarios
{
    /// <summary>Joins the tables of those phases that have one. Their scenarios are paired by number.</summary>
    public static ScenarioTable Join(IReadOnlyList<PhaseStatement> phases, PhasedModel model)
    {
        Dictionary<int, double> common = [];
        var columns = new OrderedDictionary<int, double[]>();
        ScenarioTable? first = null;
        foreach (var (index, phase) in phases.Index())
        {
            var table = phase.Statement.Scenarios;
            int[] map = model.Maps[index];
            // Instances as scenarios agree on a start for every state, which means nothing for one that is taken over.
            bool IsTakenOver(int slot) =>
                phase.Model.Layout.States.Contains(slot) && model.Maps[..index].Any(earlier => earlier.Contains(map[slot]));
            var changed = phase.Model.Layout.Inputs.Where(slot => !table.Common[slot].Equals(phase.Inputs[slot]) && !IsTakenOver(slot));
            bool agrees = changed.All(slot => common.TryAdd(map[slot], table.Common[slot]) || common[map[slot]] == table.Common[slot]);
            if (table is not { Count: 1, Slots: [] })
                agrees &= table.Weights.SequenceEqual((first ??= table).Weights);
            foreach (int slot in table.Slots)
            {
                double[] values = [.. Enumerable.Range(0, table.Count).Select(scenario => table.Value(scenario, slot))];
                agrees &= columns.TryAdd(map[slot], values) || columns[map[slot]].SequenceEqual(values);
            }

            if (!agrees)
                throw new ProblemException(
                    $"The scenarios of {phase.Title(index)} differ from those of an earlier phase. Call Under once, on the phases."
                );
        }

        double[] inputs = [.. model.Inputs(model).Select((value, slot) => common.GetValueOrDefault(slot, value))];
        if (first is null)
            return ScenarioTable.Nominal(inputs);

        double[] cells = [.. Enumerable.Range(0, first.Count).SelectMany(scenario => columns.Values.Select(column => column[scenario]))];
        return new(inputs, [.. columns.Keys], cells, first.Weights) { Labels = first.Labels };
    }

    /// <summary>The phases with scenarios of one model class, in place of any that they had.</summary>
    /// <param name="phases">The phases.</param>
    /// <param name="type">The class.</param>
    /// <param name="bind">Binds the scenarios to an instance of that class and its values.</param>
    public static PhaseStatement[] Under(IReadOnlyList<PhaseStatement> phases, Type type, Func<IModel, double[], ScenarioTable> bind)
    {
        PhaseStatement[] alike = [.. phases.Where(phase => phase.Model.ModelType == type)];
        if (alike.Length == 0)
            throw new ProblemException($"The scenarios are for {type.Name}, but no phase has that model.");

        // A constant by which the phases of one class differ is what makes them different phases, so it stays theirs.
        var model = alike[0].Model;
        int[] own = [.. model.Layout.Constants.Where(slot => alike.Any(phase => !phase.Inputs[slot].Equals(alike[0].Inputs[slot])))];

        ScenarioTable TableOf(PhaseStatement phase)
        {
            if (phase.Model != model)
                return ScenarioTable.Nominal(phase.Inputs);

            var table = bind(phase.Statement.Instance, phase.Inputs);
            foreach (int slot in own.Intersect(table.Slots))
                throw new ProblemException($"{model.Name(slot)} differs both by phase and by scenario. Make it a product of two members.");

            return table with
            {
                Common = [.. table.Common.Select((value, slot) => own.Contains(slot) ? phase.Inputs[slot] : value)],
            };
        }

        return [.. phases.Select(phase => phase.Under(TableOf(phase)))];
    }

    /// <summary>Parameters of one name are the same, so their given values must be. Scenarios cannot set a decided one.</summary>
    public static void Check(IReadOnlyList<PhaseStatement> phases, PhasedModel model, ScenarioTable table, IReadOnlySet<int> free)
    {
        double[] given = model.Inputs(model);
        foreach (var (index, phase) in phases.Index())
        {
            foreach (int slot in phase.Model.Layout.Parameters)
            {
                int shared = model.Maps[index][slot];
                var info = model.Quantities[shared];
                bool isSet = table.Slots.Contains(shared) || !table.Common[shared].Equals(given[shared]);
                if (free.Contains(shared) && table.Slots.Contains(shared))
                    throw new ProblemException($"The scenarios set {info.Name}, but it is free in one of the phases.");

                if (free.Contains(shared) && info.Min > info.Max)
                    throw new ProblemException($"No value of {info.Name} lies within its bounds in all phases.");

                if (!isSet && !free.Contains(shared) && !phase.Inputs[slot].Equals(given[shared]))
                    throw new ProblemException(
                        Invariant($"{info.Name} is {phase.Inputs[slot]} in {phase.Title(index)}, but {given[shared]} before it. ")
                            + "Parameters of the same name are the same. For a number that differs by phase, use a readonly field."
                    );
            }
        }
    }
}
