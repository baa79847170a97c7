using ModelDsl.CompilerServices;
using ModelDsl.Dynamics;
using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>Sets the variables that trajectories do not hold: values within segments, and the copies that are carried of those.</summary>
internal static unsafe class InnerLoader
{
    public static void Load<T>(
        NlpStructure structure,
        Team<T> team,
        Trajectories trajectories,
        IntegratorSettings integration,
        Slabs<T> variables
    )
        where T : unmanaged, ILanes<T>
    {
        using var arena = new Arena();
        int[] quantities = [.. structure.InnerValues.Select(value => value.Quantity).Distinct()];
        var columns = quantities.Index().ToDictionary(quantity => quantity.Item, quantity => quantity.Index);
        var places = structure.InnerValues.GroupBy(value => (value.Segment, value.Fraction)).ToArray();
        var copies = Array.FindAll(structure.Decisions, decision => decision.Original is not null);
        var samplers = new SegmentSampler<T>?[team.Workers];
        var scratch = arena.Scratch<T>(team.Workers, 2 * quantities.Length);
        team.Run(
            (in group) =>
            {
                var sampler = samplers[group.Worker] ??= new(quantities, integration, integration.Workspace<T>(trajectories, arena));
                T* point = variables[group.Index],
                    inner = scratch[group.Worker],
                    atStart = inner + quantities.Length;
                int first = group.Index * T.Count;
                sampler.Enter(trajectories, group.Index);
                foreach (var place in places)
                {
                    var (segment, fraction) = place.Key;
                    trajectories.LoadNode(sampler.Values, first, segment);
                    sampler.Take(trajectories, integration.Meshes, segment, 0, atStart);
                    sampler.Take(trajectories, integration.Meshes, segment, fraction, inner);
                    foreach (var value in place)
                    {
                        int column = columns[value.Quantity];
                        point[value.Variable.Index] = T.Choose(Vectors.IsFinite(inner[column]), inner[column], atStart[column]);
                    }
                }

                foreach (var copy in copies)
                    point[copy.Index] = point[copy.Original!.Index];
            }
        );
    }
}
