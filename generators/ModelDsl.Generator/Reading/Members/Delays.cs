using ModelDsl.Generator.Definitions;
using ModelDsl.Generator.Diagnostics;

namespace ModelDsl.Generator.Reading.Members;

/// <summary>Finds what each <c>[Delayed]</c> member follows, and by which parameter.</summary>
internal static class Delays
{
    /// <summary>The outputs must have been read, since some get their lengths from that.</summary>
    public static List<DelayedElement> Of(ReadingContext context, Layout layout)
    {
        List<DelayedElement> elements = [];
        foreach (var delayed in layout.Of(Kind.Control).Where(control => control.Member.Source is not null).ToList())
        {
            var member = delayed.Member;
            string[] names = [.. delayed.Quantity.ElementNames];
            string[] sources = Find(member.Source!, "a control, a state, an algebraic variable or an output", IsSource);
            string[] delays = member.By is null ? [] : Find(member.By, "a [Parameter]", kind => kind == Kind.Parameter);
            if (member.By is null)
                Report("needs its delay. Write By = nameof(DeadTime), with a [Parameter] of that name");
            else if (sources.Length > 0 && sources.Length != names.Length)
                Report($"has {Counted(names)}, but '{member.Source}' has {Counted(sources)}");
            else if (delays.Length > 1 && delays.Length != names.Length)
                Report($"has {Counted(names)}, but its delay '{member.By}' has {Counted(delays)}. Give one delay, or one for each");
            else if (sources.Length > 0 && delays.Length > 0)
                elements.AddRange(names.Select((name, i) => new DelayedElement(name, sources[i], delays[delays.Length == 1 ? 0 : i])));

            void Report(string problem) => context.Reporter.Report(Faults.InvalidMember, member.Location, member.Name, problem);

            string[] Find(string wanted, string role, Func<Kind, bool> fits)
            {
                var found = layout.Named(delayed, wanted).FindAll(other => fits(other.Member.Kind) && other != delayed);
                string[] paths = [.. found.Select(other => other.Path).Distinct()];
                if (paths.Length == 0)
                    Report($"names '{wanted}', which is not {role} of this class or of its parts");
                if (paths.Length > 1)
                    Report($"names '{wanted}', which could be {Reporter.List(paths)}. Give that path as a string");
                bool isUsable = paths.Length == 1 && !found.Any(other => other.Member.IsFaulty);
                return isUsable ? [.. found.SelectMany(other => other.Quantity.ElementNames)] : [];
            }
        }

        return elements;
    }

    private static bool IsSource(Kind kind) => kind is Kind.Control or Kind.State or Kind.Algebraic or Kind.Output;

    private static string Counted(string[] names) => names.Length == 1 ? "1 element" : $"{names.Length} elements";
}
