using ModelDsl.Numerics;

namespace ModelDsl.Transcription;

/// <summary>
/// Consecutive stages that are evaluated together. Given its variables, no stage depends on another, so each can have a place
/// of its own in the lanes that the scenarios leave empty.
/// </summary>
/// <param name="First">The stage in place 0.</param>
/// <param name="Count">The number of stages.</param>
/// <param name="Calls">Between them, they hold every call of every stage once.</param>
internal sealed record Bundle(int First, int Count, JointCall[] Calls)
{
    /// <summary>The bundles of a size, which are kept with the structure.</summary>
    public static Bundle[] Of(NlpStructure structure, int size) =>
        structure.Derived(_ => new Bundle[]?[Lanes8.Count + 1])[size] ??= Of(structure.Plans, size);

    /// <summary>Cuts the horizon into bundles of a size; the last may be smaller.</summary>
    public static Bundle[] Of(StagePlan[] plans, int size)
    {
        var bundles = new Bundle[(plans.Length + size - 1) / size];
        var calls = new List<JointCall>();
        for (int first = 0; first < plans.Length; first += size)
        {
            int count = Math.Min(size, plans.Length - first);
            calls.Clear();
            for (int place = 0; place < count; place++)
                Join(calls, plans[first + place].Calls, place, size);
            bool haveOneSize = Array.TrueForAll(plans[first..(first + count)], plan => plan.Lengths == plans[first].Lengths);
            foreach (var call in calls)
                call.IsUniform = haveOneSize && Array.TrueForAll(call.Members, member => member?.SpreadsAs(call.Members[0]) == true);
            bundles[first / size] = new(first, count, [.. calls]);
        }

        return bundles;
    }

    /// <summary>Each call joins the first of the earlier places' calls that has its function and room for it.</summary>
    private static void Join(List<JointCall> joint, CallPlan[] calls, int place, int size)
    {
        int earlier = joint.Count;
        foreach (var call in calls)
        {
            int found = 0;
            while (found < earlier && (joint[found].Function != call.Function || joint[found].Members[place] is not null))
                found++;
            if (found == earlier)
            {
                found = joint.Count;
                joint.Add(new(call.Function, size));
            }

            joint[found].Add(place, call);
        }
    }
}

/// <summary>Calls of one function by different stages of a <see cref="Bundle"/>.</summary>
internal sealed class JointCall(int function, int size)
{
    public int Function => function;

    /// <summary>The call in each place that has one.</summary>
    public CallPlan[] Members { get; } = new CallPlan[size];

    /// <summary>The places that have a call, as bits.</summary>
    public int Places { get; private set; }

    /// <summary>Whether any of the calls adds to its stage's Hessian.</summary>
    public bool IsCurved { get; private set; }

    /// <summary>Whether every place has a call, and all spread their results by the same links to stages of one size.</summary>
    public bool IsUniform { get; set; }

    public void Add(int place, CallPlan call)
    {
        Members[place] = call;
        Places |= 1 << place;
        IsCurved |= call.Hessian.Length > 0;
    }
}
