#!/usr/bin/perl
# messages.pl TABLE SOURCE...: lists the quotations in the table's first column that no source has,
# and the messages of the sources that no quotation matches.
use strict;
use warnings;

my $literal = qr/"(?:[^"\\\n]|\\.)*"/;
my $literals = qr/(?:$literal(?:\s|\\\n|[A-Z][A-Za-z0-9_]{3,})*)+/;
my $speaker = qr/\b(?:sf_say|SF_SAY_ONCE|SF_FAULT|status_fail|status_warn_once|world_fail|world_note|FAIL|NOTE|errx?|warnx?)\((?:[\w>()-]+,\s*){0,2}/;

sub slurp {
    open my $file, '<', $_[0] or die "$_[0]: $!";
    local $/;
    return <$file>;
}

sub text_of {
    return join '', map { substr $_, 1, -1 } $_[0] =~ /$literal/g;
}

my ($table, @sources) = @ARGV;
my @quotations = map { /`([^`]+)`/g } slurp($table) =~ /^\| (`[^|]*)\|/mg;
my %patterns = map { $_ => join '.*', map { quotemeta } split / ?… ?/ } @quotations;
my (@texts, @messages);
for my $code (map { slurp($_) } @sources) {
    $code =~ s{($literal)|'(?:[^'\\]|\\.)'|/\*.*?\*/}{$1 // ''}gse;
    push @texts, map { text_of($_) } $code =~ /$literals/g;
    push @messages, map { text_of($_) } $code =~ /$speaker($literals)/g, $code =~ /(?="specfork: )($literals)/g;
}
for my $quotation (@quotations) {
    print "no message says: $quotation\n" unless grep { /$patterns{$quotation}/ } @texts;
}
# One of only a word or two is a frame for text that is made elsewhere.
for my $message (grep { (() = /(?<![%\\])\b[a-z]{2,}/g) > 2 } @messages) {
    print "no row has: $message\n" unless grep { $message =~ /$_/ } values %patterns;
}
