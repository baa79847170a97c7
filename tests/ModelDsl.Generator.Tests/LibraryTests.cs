using System.Globalization;
using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using ModelDsl.Generator.Tests.Harness;
using ModelDsl.Generator.Tests.RandomModels;

namespace ModelDsl.Generator.Tests;

public sealed class LibraryTests
{
    private const string Marked = "[assembly: ModelLibrary]\n";

    private const string Thermo = """
        public static class Water
        {
            private static readonly double Offset = 0.5;

            // A trade secret.
            public static double Pressure(double temperature) => Math.Exp(Fit.Slope * temperature) + Offset;
        }

        internal static class Fit
        {
            public static readonly double Slope = 0.25;
        }
        """;

    private const string Units = """
        public class Drum(double area)
        {
            [State] private double temperature = 2;
            [Parameter] private double Loss { get; set; } = 0.3;

            [Derivative(nameof(temperature))] private double Cooling => -Loss * Water.Pressure(temperature) / area;
            [Output] public double Reading => temperature;
        }
        """;

    private const string Plant = "[Model] public partial class Plant { [Part] public Drum[] Drums = [new(2), new(3)]; }";

    /// <summary>Its private members limit the state to two thirds.</summary>
    private const string Limited = """
        public class Limited
        {
            [State] public double X;
            [Algebraic(Max = 2)] private double triple = 1;

            [Residual] private double Tie => triple - 3 * X;
        }
        """;

    private const string Pushed = """
        [Model] public partial class Plant : Limited
        {
            [Control(Min = 0, Max = 1)] public double Push = 0.1;

            [Derivative(nameof(X))] public double Rise => Push;

            public static double Best() => Problem.For(new Plant()).Horizon(1, 2).Maximize(Vars.X.AtEnd).Solve().EnsureOptimal().Objective;
        }
        """;

    public static TheoryData<Linkage> Linkages => [.. Enum.GetValues<Linkage>()];

    [Theory]
    [MemberData(nameof(Linkages))]
    public void ABasesPrivateMembersHold(Linkage linkage)
    {
        var projects = new Projects(linkage).Add("Bases", Marked + Limited);
        object best = projects.Load(projects.Generate(Pushed)).GetType("Plant")!.GetMethod("Best")!.Invoke(null, null)!;
        Assert.Equal(2.0 / 3, (double)best, 1e-6);
    }

    [Theory]
    [InlineData(Linkage.Compilation, true)]
    [InlineData(Linkage.ReferenceAssembly, true)]
    [InlineData(Linkage.Assembly, true)]
    [InlineData(Linkage.Assembly, false)]
    public void PrivateMembersOutsideALibraryAreAnError(Linkage linkage, bool hasNote)
    {
        var projects = new Projects(linkage).Add("Bases", Limited, runsGenerator: hasNote);
        string asPart = "[Model] partial class Plant { [Part] Limited Unit = new(); [Derivative(\"Unit.X\")] double Rise => 1; }";
        foreach (string source in (string[])[Pushed, asPart])
        {
            var error = Assert.Single(projects.Generate(source).Diagnostics, diagnostic => diagnostic.Id == "MDSL021");
            Assert.Contains(
                "'Limited' has annotated members that are private or internal to Bases",
                Message(error),
                StringComparison.Ordinal
            );
        }
    }

    [Theory]
    [MemberData(nameof(Linkages))]
    public void ABaseThatHidesNothingNeedsNoLibrary(Linkage linkage)
    {
        var projects = new Projects(linkage).Add(
            "Bases",
            "public class Limited { [State] public double X; private int count = 1; int Count => count; }"
        );
        Assert.Empty(projects.Generate(Pushed).Diagnostics);
    }

    [Theory]
    [MemberData(nameof(Linkages))]
    public void LibrariesOfSeveralLevelsGiveTheKernelsOfOneProject(Linkage linkage)
    {
        var projects = new Projects(linkage).Add("Thermo", Marked + Thermo).Add("Units", Marked + Units);
        var (split, whole) = (projects.Generate(Plant), Compiler.Generate(Thermo, Units, Plant));
        Assert.Equal(Kernels(whole), Kernels(split));
        Assert.Equal(Inputs(whole.Load()), Inputs(projects.Load(split)));
    }

    [Theory]
    [MemberData(nameof(RandomModelTests.Seeds), MemberType = typeof(RandomModelTests))]
    public void ARandomModelHasTheSameKernelsOnALibrary(int seed)
    {
        string source = Regex.Replace(
            RandomModel.Write(seed),
            "^(?=(abstract |static )?class |record )",
            "public ",
            RegexOptions.Multiline
        );
        int model = source.IndexOf("[Model]", StringComparison.Ordinal);
        var split = new Projects(Linkage.ReferenceAssembly).Add("Units", Marked + source[..model]).Generate(source[model..]);
        Assert.Equal(Kernels(Compiler.Generate(source)), Kernels(split));
    }

    [Fact]
    public void AnAssemblyBetweenTwoLibrariesIsBoundToThem()
    {
        var projects = new Projects(Linkage.ReferenceAssembly)
            .Add("Bases", Marked + Limited)
            .Add("Plain", "public class Middle : Limited;")
            .Add("Top", Marked + "public class Top : Middle { [Derivative(nameof(X))] private double Rise => -X; }");
        Assert.Equal([0, 0, 1], Inputs(projects.Load(projects.Generate("[Model] partial class Plant : Top;"))));
    }

    [Fact]
    public void AFaultInALibraryNamesItsPlace()
    {
        const string Laws =
            "/* One\n two */ public static class Laws {\n public static double Of(double x) => x * Environment.TickCount; }";
        var projects = new Projects(Linkage.Assembly).Add("Laws", Marked + Laws);
        var error = Assert.Single(
            projects.Generate("[Model] partial class M { [Parameter] double K; [Output] double Y => Laws.Of(K); }").Diagnostics
        );
        Assert.Equal("MDSL016", error.Id);
        Assert.StartsWith("In the library Laws, File0.cs(4): ", Message(error), StringComparison.Ordinal);
    }

    [Fact]
    public void AModelRefusesOtherCodeOfItsLibrary()
    {
        static Projects With(string thermo) => new Projects(Linkage.Assembly).Add("Thermo", Marked + thermo).Add("Units", Marked + Units);
        var built = With(Thermo).Generate(Plant);
        Assert.NotEmpty(Inputs(With(Thermo.Replace("A trade secret", "Public", StringComparison.Ordinal)).Load(built)));
        var changed = With(Thermo.Replace("+ Offset", "- Offset", StringComparison.Ordinal)).Load(built);
        Assert.Contains(
            "other code of the library Thermo",
            Assert.Throws<ProblemException>(() => Inputs(changed)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void AModelRefusesALibraryThatIsOneNoLonger()
    {
        var built = new Projects(Linkage.Assembly).Add("Bases", Marked + Limited).Generate(Pushed);
        Assert.Throws<ProblemException>(() => Inputs(new Projects(Linkage.Assembly).Add("Bases", Limited).Load(built)));
    }

    [Fact]
    public void ALibraryStoresNoComments()
    {
        string stored = Compiler.Generate(Marked + Thermo).Load().GetCustomAttribute<AssemblyMetadataAttribute>()!.Value!;
        using var reader = new StreamReader(
            new System.IO.Compression.DeflateStream(
                new MemoryStream(Convert.FromBase64String(stored[2..])),
                System.IO.Compression.CompressionMode.Decompress
            )
        );
        string text = reader.ReadToEnd();
        Assert.Contains("Math.Exp(Fit.Slope * temperature)", text, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", text, StringComparison.Ordinal);
    }

    /// <summary>The text is that of <see cref="Limited"/>, as the first format stores it.</summary>
    [Fact]
    public void FormatOneOpens()
    {
        const string Stored =
            "1:E3BEAyyGJnoGjAwMDOxBrj6ujsGuQCYDiM/lk5mbWZKaopdcvJixtDgzL13BNz8lNcelOMeaq6A0KSczWSE5J7G4WAGqUKFaITq4JLEkNVYB"
            + "Kp2SD6RTFSKsFaIdc9JTk4oSM5M1fBMrFGwVjDSBqooyy4DKYcpKijILgJStgiFQfVBqcWZKaWIOhqqQTKASO5hiXQVjBS2QBbVcAA==";
        Assert.Equal(Kernels(Compiler.Generate(Limited, Pushed)), Kernels(Storing(Stored).Generate(Pushed)));
    }

    [Theory]
    [InlineData("2:AAAA")]
    [InlineData("1:not Base64")]
    [InlineData("1:AAAA")]
    public void ALaterOrDamagedFormatIsAnError(string stored) =>
        Assert.Contains(Storing(stored).Generate(Pushed).Diagnostics, diagnostic => diagnostic.Id == "MDSL022");

    private static Projects Storing(string stored) =>
        new Projects(Linkage.Assembly).Add(
            "Bases",
            $"[assembly: System.Reflection.AssemblyMetadata(\"ModelDsl.Library\", \"{stored}\")]{Limited}",
            runsGenerator: false
        );

    private static string Message(Diagnostic diagnostic) => diagnostic.GetMessage(CultureInfo.InvariantCulture);

    private static string Kernels(Generated generated)
    {
        const string Head = "namespace ModelDsl.CompilerServices.Kernels";
        string source = generated
            .Output.SyntaxTrees.Select(tree => tree.ToString())
            .Single(text => text.Contains(Head, StringComparison.Ordinal));

        // A call of an external function has the line that it stands on.
        return Regex.Replace(source[source.IndexOf(Head, StringComparison.Ordinal)..], "#line .*", "");
    }

    private static double[] Inputs(Assembly assembly)
    {
        var model = (IModel)Activator.CreateInstance(assembly.GetType("Plant")!)!;
        return model.Descriptor.Inputs(model);
    }
}
