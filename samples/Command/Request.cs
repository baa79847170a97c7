using System.Globalization;

namespace ModelDsl.Samples.Command;

/// <summary>What the command line asks for.</summary>
internal sealed record Request(string Sample)
{
    public static string Usage =>
        $"""
            Usage: dotnet run -c Release --project samples -- [SAMPLE] [COUNT | FILE] [options]

              SAMPLE         {string.Join(", ", Catalog.Names)}; by default {Catalog.Names.First()}
              COUNT | FILE   the number of scenarios, or a scenario file; also as --scenarios
              --method       shooting (default), rk4, radau or collocation
              --solver       interior-point (default), sqp, feasible-sqp or ipopt
              --threads N    by default one for each core
              --out NAME     writes NAME.html, NAME.csv and NAME.json
              --trays N      for air-separation: 5 (default), 17 or 39
              --data FILE    for quadruple-tank: measurements with the columns t, u1, u2, y1 to y4; by default simulated ones
              --strategy S   for crystallizer-loop and tubular-reactor: only the rows whose names begin with S
              --paper        for crystallizer-loop: as many scenarios as in the paper
            """;

    public int? Count { get; private init; }

    public string? File { get; private init; }

    public int Trays { get; private init; } = 5;

    public string? Data { get; private init; }

    public string? Output { get; private init; }

    public bool IsPaperSize { get; private init; }

    public SolveOptions Options { get; init; } = new();

    private string? Strategy { get; init; }

    private bool NamesMethod { get; init; }

    /// <exception cref="FormatException">The arguments are not understood.</exception>
    public static Request Parse(string[] arguments)
    {
        bool named = arguments.Length > 0 && Catalog.Names.Contains(arguments[0]);
        var request = new Request(named ? arguments[0] : Catalog.Names.First());
        for (int i = named ? 1 : 0; i < arguments.Length;)
        {
            string option =
                arguments[i].StartsWith("--", StringComparison.Ordinal) ? arguments[i++]
                : Catalog.Takes(request.Sample, "--data") ? "--data"
                : "--scenarios";
            if (!Catalog.Takes(request.Sample, option))
                throw Refusal($"{request.Sample} does not take {option}.");
            request =
                option == "--paper"
                    ? request with
                    {
                        IsPaperSize = true,
                    }
                    : request.With(option, i < arguments.Length ? arguments[i++] : throw Refusal($"{option} needs a value.")) with
                    {
                        NamesMethod = request.NamesMethod || option == "--method",
                    };
        }

        return request;
    }

    public static FormatException Refusal(string reason) => new($"{reason}\n\n{Usage}");

    /// <summary>The options, with a sample's own method unless the command line names one.</summary>
    public SolveOptions OptionsWith(Method method) => NamesMethod ? Options : Options with { Method = method };

    public bool Wants(string strategy) => strategy.StartsWith(Strategy ?? "", StringComparison.OrdinalIgnoreCase);

    /// <summary>The strategies that were named, or else all.</summary>
    /// <exception cref="FormatException">There is none of that name.</exception>
    public T[] Wanted<T>()
        where T : struct, Enum =>
        Array.FindAll(Enum.GetValues<T>(), strategy => Wants(strategy.ToString())) is [_, ..] named
            ? named
            : throw Refusal($"{Sample} has no strategy '{Strategy}'.");

    private static int Number(string option, string value) =>
        int.TryParse(value, CultureInfo.InvariantCulture, out int number) && number > 0
            ? number
            : throw Refusal($"{option} needs a positive whole number, not '{value}'.");

    private Request With(string option, string value) =>
        (option, value) switch
        {
            ("--scenarios", _) when Count is not null || File is not null => throw Refusal($"'{value}' gives the scenarios a second time."),
            ("--scenarios", _) when double.TryParse(value, CultureInfo.InvariantCulture, out _) => this with
            {
                Count = Number(option, value),
            },
            ("--scenarios", _) when System.IO.File.Exists(value) || Path.HasExtension(value) => this with { File = value },
            ("--scenarios", _) => throw Refusal($"'{value}' is no sample, no count and no file."),
            ("--data", _) when Data is not null => throw Refusal($"'{value}' gives the data a second time."),
            ("--data", _) => this with { Data = value },
            ("--out", _) => this with { Output = value },
            ("--strategy", _) => this with { Strategy = value },
            ("--threads", _) => this with { Options = Options with { Threads = Number(option, value) } },
            ("--trays", "5" or "17" or "39") => this with { Trays = Number(option, value) },
            ("--method", "shooting") => this with { Options = Options with { Method = Method.MultipleShooting() } },
            ("--method", "rk4") => this with
            {
                Options = Options with { Method = Method.MultipleShooting(Integrator.RungeKutta4(steps: 4)) },
            },
            ("--method", "radau") => this with { Options = Options with { Method = Method.MultipleShooting(Integrator.Radau()) } },
            ("--method", "collocation") => this with { Options = Options with { Method = Method.Collocation() } },
            ("--solver", "interior-point") => this with { Options = Options with { Solver = Solver.InteriorPoint } },
            ("--solver", "sqp") => this with { Options = Options with { Solver = Solver.Sqp } },
            ("--solver", "feasible-sqp") => this with { Options = Options with { Solver = Solver.FeasibleSqp } },
            ("--solver", "ipopt") => this with { Options = Options with { Solver = Solver.Ipopt } },
            _ => throw Refusal($"'{option} {value}' is not understood."),
        };
}
