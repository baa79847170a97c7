using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ModelDsl.Generator.Libraries;

/// <summary>A referenced model library, compiled again from the source that it stores.</summary>
/// <param name="Original">The project's reference to it.</param>
/// <param name="Source">What it stores.</param>
/// <param name="Compilation">That source, which has the library's own identity.</param>
/// <param name="Reference">The reference that takes the place of the original.</param>
internal sealed record Library(MetadataReference Original, LibrarySource Source, Compilation Compilation, MetadataReference Reference)
{
    public string Name => Compilation.AssemblyName!;
}

/// <summary>A project in which the model libraries are source code, so that their private members and equations can be read.</summary>
/// <param name="Compilation">The project, with those references replaced.</param>
/// <param name="Libraries">Those that were replaced.</param>
/// <param name="Unreadable">The names of the model libraries whose stored source cannot be read.</param>
internal sealed record LinkedProject(Compilation Compilation, IReadOnlyList<Library> Libraries, IReadOnlyList<string> Unreadable)
{
    public Library? LibraryOf(SyntaxTree tree) => Libraries.FirstOrDefault(library => library.Compilation.ContainsSyntaxTree(tree));
}

/// <summary>Links projects that have the same references. It compiles their libraries once, and not after every edit.</summary>
internal sealed class Linker
{
    private readonly object gate = new();
    private readonly List<string> unreadable = [];
    private List<Library>? libraries;

    public LinkedProject Link(Compilation project)
    {
        lock (gate)
            libraries ??= Compile(project);
        var linked = libraries.Count == 0 ? project : project.WithReferences(Replaced(project.References, libraries));
        return new(linked, libraries, unreadable);
    }

    private static IEnumerable<MetadataReference> Replaced(IEnumerable<MetadataReference> references, List<Library> libraries) =>
        references.Select(reference => libraries.FirstOrDefault(library => library.Original == reference)?.Reference ?? reference);

    private static Library Compile(Referenced library, IEnumerable<MetadataReference> references)
    {
        var source = library.Source!;
        var language = LanguageVersionFacts.TryParse(source.Language, out var known) ? known : LanguageVersion.Preview;
        var parsing = new CSharpParseOptions(language, preprocessorSymbols: source.Symbols);
        var compilation = CSharpCompilation.Create(
            library.Name,
            source.Files.Select(file => CSharpSyntaxTree.ParseText(file.Text, parsing, file.Name)),
            references,
            new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true, cryptoPublicKey: library.Assembly.Identity.PublicKey)
        );
        return new(library.Reference, source, compilation, compilation.ToMetadataReference(library.Reference.Properties.Aliases));
    }

    private List<Library> Compile(Compilation project)
    {
        List<Referenced> all = [];
        foreach (var reference in project.References)
        {
            if (project.GetAssemblyOrModuleSymbol(reference) is not IAssemblySymbol assembly)
                continue;
            string? stored = AssemblyNotes.SourceOf(assembly);
            all.Add(new(reference, assembly, stored is null ? null : LibrarySource.Decode(stored)));
            if (stored is not null && all[^1].Source is null)
                unreadable.Add(assembly.Name);
        }

        // A library gets every reference that is settled, and not only its own. An assembly that two compilations bind differently has
        // other symbols in each, and the library's code would then not be about the project's classes.
        List<Library> done = [];
        List<Referenced> waiting = [.. all.Where(referenced => referenced.Source is not null)];
        while (waiting.Count > 0)
        {
            var unsettled = Dependents(waiting, all);
            var next = waiting.FirstOrDefault(library => !library.Needs.Any(unsettled.Contains)) ?? waiting[0];
            var settled = all.Where(referenced => !unsettled.Contains(referenced.Name)).Select(referenced => referenced.Reference);
            done.Add(Compile(next, Replaced(settled, done)));
            waiting.Remove(next);
        }

        return done;
    }

    /// <summary>The names of some assemblies, and of all that need them at any remove.</summary>
    private static HashSet<string> Dependents(List<Referenced> roots, List<Referenced> all)
    {
        HashSet<string> names = [.. roots.Select(root => root.Name)];
        for (int count = 0; count < names.Count; )
        {
            count = names.Count;
            foreach (var referenced in all.Where(referenced => referenced.Needs.Any(names.Contains)))
                names.Add(referenced.Name);
        }

        return names;
    }

    private sealed record Referenced(MetadataReference Reference, IAssemblySymbol Assembly, LibrarySource? Source)
    {
        public string Name => Assembly.Name;

        /// <summary>A reference assembly does not list what only its code needs, so a library has a list of its own.</summary>
        public IEnumerable<string> Needs =>
            Assembly.Modules.First().ReferencedAssemblies.Select(identity => identity.Name).Concat(Source?.Libraries ?? []);
    }
}
