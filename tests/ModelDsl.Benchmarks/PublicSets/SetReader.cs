using System.Globalization;
using System.Reflection;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Tests.Harness;

namespace ModelDsl.Benchmarks.PublicSets;

/// <summary>Compiles a folder of models, and finds their problems. The sets hold outside data, so they are not in the repository.</summary>
internal static class SetReader
{
    private const double EstimateAccuracy = 1e-4;

    /// <summary>Each model has Pose(), and Optima() with its known local minima. Accuracy() and Excess() may loosen the check.</summary>
    public static IEnumerable<PublicProblem> HockSchittkowski(string folder) =>
        from type in Compile(folder)
        where type.GetMethod("Optima") is not null
        select new PublicProblem("Hock-Schittkowski", type.Name, () => New(type).Pose(), found => IsAtKnownMinimum(type, (object)found));

    /// <summary>Each model has Define(), and Sixteen() for scenarios. Not all local optima are known, so any Optimal counts.</summary>
    public static IEnumerable<PublicProblem> OptimalControl(string folder) =>
        from type in Compile(folder)
        from form in ((string Method, string Group)[])[("Define", "Optimal control"), ("Sixteen", "Optimal control, 16 scenarios")]
        where type.GetMethod(form.Method) is not null
        select new PublicProblem(form.Group, type.Name, () => Call(type, form.Method)!, _ => true);

    /// <summary>Each model is fitted to the file of its name from two starts, and must reach the estimates of certified.csv.</summary>
    public static IEnumerable<PublicProblem> Nist(string folder)
    {
        var types = Compile(folder).Where(type => type.IsPublic).ToDictionary(type => type.Name);
        string data = NistData(folder);
        return from set in File.ReadLines(Path.Combine(data, "certified.csv")).Skip(1).Select(Certified.Parse).GroupBy(row => row.Set)
               from start in Enumerable.Range(0, 2)
               select Fit(types[set.Key], [.. set], start, Path.Combine(data, set.Key + ".csv"));
    }

    public static string NistData(string folder) => Path.GetFullPath(Path.Combine(folder, "..", "..", "data", "nist"));

    private static bool IsAtKnownMinimum(Type type, dynamic solution)
    {
        double accuracy = (double?)Call(type, "Accuracy") ?? 1e-5, allowed = (double?)Call(type, "Excess") ?? 1e-4;
        double objective = solution.Objective;
        IEnumerable<ConstraintCheck> checks = solution.CheckConstraints();
        bool IsNear(double optimum) => Math.Abs(objective - optimum) <= accuracy * Math.Max(Math.Abs(optimum), 0.01);
        return checks.All(check => check.Excess <= allowed) && ((double[])Call(type, "Optima")!).Any(IsNear);
    }

    private static PublicProblem Fit(Type type, Certified[] rows, int start, string file)
    {
        dynamic Pose()
        {
            dynamic model = New(type);
            foreach (var row in rows)
                type.GetField(row.Parameter)!.SetValue((object)model, row.Starts[start]);
            return Problem.For(model).Fit(new[] { Measurements.FromCsv(file) });
        }

        bool IsRight(dynamic fit) =>
            rows.All(row => Math.Abs((double)fit.Value(Handle(type, row.Parameter)) / row.Estimate - 1) <= EstimateAccuracy);

        return new("NIST", $"{type.Name} from start {start + 1}", Pose, IsRight);
    }

    /// <summary>Program.cs is the set's own driver. The models may use a Check.cs that stands beside their folder.</summary>
    private static IEnumerable<Type> Compile(string folder)
    {
        string[] sources =
        [
            "global using System.IO; global using System.Threading;",
            .. Directory
                .GetFiles(folder, "*.cs")
                .Where(path => Path.GetFileName(path) != "Program.cs")
                .Append(Path.Combine(folder, "..", "Check.cs"))
                .Where(File.Exists)
                .Select(File.ReadAllText),
        ];
        var input = Compiler
            .Create(sources)
            .AddReferences(MetadataReference.CreateFromFile(typeof(MathNet.Numerics.Constants).Assembly.Location));
        var driver = Compiler.Driver().RunGeneratorsAndUpdateCompilation(input, out var output, out var diagnostics);
        return new Generated(input, output, driver, diagnostics).Load().GetTypes().OrderBy(type => type.Name, StringComparer.Ordinal);
    }

    private static dynamic New(Type type) => Activator.CreateInstance(type)!;

    private static object? Call(Type type, string method) => type.GetMethod(method)?.Invoke(null, null);

    private static dynamic Handle(Type type, string name) =>
        type.GetNestedType("Vars")!.GetMember(name).Single() switch
        {
            FieldInfo field => field.GetValue(null)!,
            var property => ((PropertyInfo)property).GetValue(null)!,
        };

    /// <summary>A line of certified.csv, whose first columns are Set, Parameter, Start1, Start2 and Estimate.</summary>
    private sealed record Certified(string Set, string Parameter, double[] Starts, double Estimate)
    {
        public static Certified Parse(string line)
        {
            string[] cells = line.Split(',');
            double Number(int column) => double.Parse(cells[column], CultureInfo.InvariantCulture);
            return new(cells[0], cells[1], [Number(2), Number(3)], Number(4));
        }
    }
}
